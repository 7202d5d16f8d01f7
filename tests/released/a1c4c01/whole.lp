\ fracopt denominator_sign "both"
\ fracopt unnamed "variable"
\ fracopt unnamed "row"
Maximize
 ratio: (3 x0 + 1 x1 + 1)
 / (1 x0 + 4 x1 + 1)
Subject To
 r0: - 1 x0 + 1 x1 <= 2
 r1: 1 x0 + 1 x1 <= 7
 r2: 1 x0 + 2 x1 <= 10
 r3: 0.1 x0 + 0.3 x1 = 0.7
Bounds
 -3 <= x0 <= 4
 -1e+30 <= x1 <= 2.5
General
 x0
End
