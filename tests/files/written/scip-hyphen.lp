\ SCIP STATISTICS
\   Problem name     : model
\   Variables        : 17 (2 binary, 6 integer, 0 implicit integer, 9 continuous)
\   Constraints      : 5
Minimize
 Obj: +19 z +23 k +0.29 kf +37 kl +41 kn +3 a +11 n +31 line-1 +13 neg +17 fx -5 den +7 f +100
Subject to
 le: +1 a +1 den +2 k +1 line-1 +1 kl <= +30.5
 ge: +1 n +1 neg -3 z +1 kn >= -20
 eq: +1 f -1 a +0.001 fx = +1.5
 rng_lhs: +1 kf -1 line-1 >= -3.5
 rng_rhs: +1 kf -1 line-1 <= +8.25
 rng2_lhs: +1 line-1 +1 z +1 k >= +1
 rng2_rhs: +1 line-1 +1 z +1 k <= +6
Bounds
 0 <= z <= 1
 0 <= ub <= 1
 kf free
 2 <= kl
 -inf <= kn <= -2
 0 <= ui <= 9
 0 <= a <= 4
 -inf <= n <= 3
 -5 <= neg <= -1
 2.5 <= fx <= 2.5
 1 <= u1 <= 6
 2 <= den
 f free
 uf free
Binaries
 z ub
Generals
 k kf kl kn ui a
End
