\ LP format - for model browsing. Use MPS format to capture full model detail.
Minimize
  3 a - 5 den + 7 f + 11 n + 13 neg + 17 fx + 19 z + 23 k + 0.29 kf + 31 w
   + 37 kl + 41 kn + 0 u0 + 0 u1 + 0 ui + 0 ub + 0 uf - 7.5 Constant
Subject To
 le: a + den + 2 k + w + kl <= 30.5
 ge: n + neg - 3 z + kn >= -20
 eq: - a + f + 0.001 fx = 1.5
 rng: kf - w + Rgrng = 8.25
 rng2: z + k + w + Rgrng2 = 6
Bounds
\ Note: variable lower bounds are 0 unless specified otherwise
 a <= 4
 den >= 2
 f free
 -infinity <= n <= 3
 -5 <= neg <= -1
 fx = 2.5
 kf free
 kl >= 2
 -infinity <= kn <= -2
 1 <= u1 <= 6
 ui <= 9
 uf free
 Rgrng <= 11.75
 Rgrng2 <= 5
 Constant = 1
Binaries
 z ub
Generals
 a k kf kl kn ui
End
