\ File written by HiGHS .lp file handler
min
 obj: +3 a -5 den +7 f +11 n +13 neg +17 fx +19 z +23 k +0.28999999999999998 kf +31 w +37 kl +41 kn  -7.5
st
 le: +1 a +1 den +2 k +1 w +1 kl <= +30.5
 ge: +1 n +1 neg -3 z +1 kn >= -20
 eq: -1 a +1 f +0.001 fx = +1.5
 rnglo: +1 kf -1 w >= -3.5
 rngup: +1 kf -1 w <= +8.25
 rng2lo: +1 z +1 k +1 w >= +1
 rng2up: +1 z +1 k +1 w <= +6
bounds
 a <= 4
 2 <= den
 f free
 -inf <= n <= 3
 -5 <= neg <= -1
 fx = 2.5
 z <= 1
 kf free
 2 <= kl
 -inf <= kn <= -2
 1 <= u1 <= 6
 ui <= 9
 ub <= 1
 uf free
bin
 z
 ub
gen
 a
 k
 kf
 kl
 kn
 ui
semi
end
