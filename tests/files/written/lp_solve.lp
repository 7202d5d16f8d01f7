/* Objective function */
min: +3 a -5 den +7 f +11 n +13 neg +17 fx +19 z +23 k +0.29 kf +31 w +37 kl +41 kn +7.5;

/* Constraints */
le: +a +den +2 k +w +kl <= 30.5;
ge: +n +neg -3 z +kn >= -20;
eq: -a +f +0.001 fx = 1.5;
rng: -3.5 <= +kf -w <= 8.25;
rng2: +1 <= +z +k +w <= 6;

/* Variable bounds */
a <= 4;
den >= 2;
f >= -Inf;
-Inf <= n <= 3;
-5 <= neg <= -1;
fx = 2.5;
z <= 1;
kf >= -Inf;
kl >= 2;
-Inf <= kn <= -2;
1 <= u1 <= 6;
ui <= 9;
ub <= 1;
uf >= -Inf;

/* Integer definitions */
int a,z,k,kf,kl,kn,ui,ub;
