\ENCODING=ISO-8859-1
\Problem name: 

Minimize
 obj1: 3 st - 5 den + 7 f + 11 n + 13 neg + 17 fx + 19 z + 23 k + 0.29 kf
       + 31 w + 37 kl + 41 kn + 0 u0 + 0 u1 + 0 ui + 0 ub + 0 uf + 100
Subject To
 le#0:   st + den + 2 k + w + kl <= 30.5
 ge#1:   n + neg - 3 z + kn >= -20
 _eq#2:  - st + f + 0.001 fx  = 1.5
 rng#3:  kf - w - Rgrng#3  = -3.5
 rng2#4: z + k + w - Rgrng2#4  = 1
Bounds
 0 <= st <= 4
      den >= 2
      f Free
 -Inf <= n <= 3
-5 <= neg <= -1
      fx = 2.5
 0 <= z <= 1
      k >= 0
      kf Free
      kl >= 2
 -Inf <= kn <= -2
 1 <= u1 <= 6
 0 <= ui <= 9
 0 <= ub <= 1
      uf Free
 0 <= Rgrng#3 <= 11.75
 0 <= Rgrng2#4 <= 5
Binaries
 z  ub 
Generals
 st  k  kf  kl  kn  ui 
End
