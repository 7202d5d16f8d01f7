\Problem name: no_name

Minimize
OBJROW: 3 a -5 den + 7 f + 11 n + 13 neg + 17 fx + 19 z + 23 k + 0.29000 kf + 31 w
 + 37 kl + 41 kn
Subject To
le:  a + den + 2 k + w + kl <= 30.50000
ge:  n + neg -3 z + kn >= -20
eq:  - a + f + 0.00100 fx = 1.50000
rng:  kf - w <= 8.25000
rng_low: kf - w >= -3.50000
rng2:  z + k + w <= 6
rng2_low: z + k + w >= 1
Bounds
 0 <= a <= 4
 2 <= den
 f Free
n <= 3
 n Free
 -5 <= neg <= -1
 2.50000 <= fx <= 2.50000
 0 <= z <= 1
 kf Free
 2 <= kl
kn <= -2
 kn Free
 1 <= u1 <= 6
 0 <= ui <= 9
 0 <= ub <= 1
 uf Free
Integers
a z k kf kl kn ui ub 
End
