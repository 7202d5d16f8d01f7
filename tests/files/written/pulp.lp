\* m *\
Minimize
OBJ: 3 a - 5 den + 7 f + 17 fx + 23 k + 0.29 kf + 37 kl + 41 kn + 11 n
 + 13 neg + 0 u0 + 0 u1 + 0 ub + 0 uf + 0 ui + 31 w + 19 z
Subject To
eq: - a + f + 0.001 fx = 1.5
ge: kn + n + neg - 3 z >= -20
le: a + den + 2 k + kl + w <= 30.5
rng: kf - w >= -3.5
rng2: k + w + z >= 1
rng2_u: k + w + z <= 6
rng_u: kf - w <= 8.25
Bounds
 0 <= a <= 4
 2 <= den
 f free
 fx = 2.5
 0 <= k
 kf free
 2 <= kl
 -inf <= kn <= -2
 -inf <= n <= 3
 -5 <= neg <= -1
 1 <= u1 <= 6
 uf free
 0 <= ui <= 9
Generals
a
k
kf
kl
kn
ui
Binaries
ub
z
End
