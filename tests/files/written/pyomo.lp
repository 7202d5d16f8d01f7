\* Source Pyomo model name=unknown *\

min 
goal:
-7.5 ONE_VAR_CONSTANT
+3 a
-5 den
+7 f
+11 n
+13 neg
+17 fx
+19 z
+23 k
+0.29 kf
+31 w
+37 kl
+41 kn

s.t.

c_u_le_:
+1 a
+1 den
+2 k
+1 w
+1 kl
<= 30.5

c_l_ge_:
+1 n
+1 neg
-3 z
+1 kn
>= -20

c_e_eq_:
-1 a
+1 f
+0.001 fx
= 1.5

r_l_rng_:
+1 kf
-1 w
>= -3.5

r_u_rng_:
+1 kf
-1 w
<= 8.25

r_l_rng2_:
+1 z
+1 k
+1 w
>= 1

r_u_rng2_:
+1 z
+1 k
+1 w
<= 6

bounds
   1 <= ONE_VAR_CONSTANT <= 1
   0 <= a <= 4
   2 <= den <= +inf
   -inf <= f <= +inf
   -inf <= n <= 3
   -5 <= neg <= -1
   2.5 <= fx <= 2.5
   0 <= z <= 1
   0 <= k <= +inf
   -inf <= kf <= +inf
   0 <= w <= +inf
   2 <= kl <= +inf
   -inf <= kn <= -2
general
  a
  k
  kf
  kl
  kn
binary
  z
end
