\* Problem: Unknown *\

Maximize
 obj: + 3 a - 5 den + 7 f + 11 n + 13 neg + 17 fx + 19 z + 23 k
 + 0.29 kf + 31 w + 37 kl + 41 kn + 0 u0 + 0 u1 + 0 ui + 0 ub + 0 uf
\* constant term = 100 *\

Subject To
 le: + kl + w + 2 k + den + a <= 30.5
 le: + kn - 3 z + neg + n >= -20
 le: + 0.001 fx - a + f = 1.5
 rng: - w + kf - ~r_4 = -3.5
 rng2: + k + z + w - ~r_5 = 1

Bounds
 0 <= ~r_4 <= 11.75
 0 <= ~r_5 <= 5
 0 <= a <= 4
 den >= 2
 f free
 -Inf <= n <= 3
 -5 <= neg <= -1
 fx = 2.5
 0 <= z <= 1
 kf free
 kl >= 2
 -Inf <= kn <= -2
 1 <= u1 <= 6
 0 <= ui <= 9
 0 <= ub <= 1
 uf free

Generals
 a
 z
 k
 kf
 kl
 kn
 ui
 ub

End
