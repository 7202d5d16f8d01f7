\ fracopt unnamed "variable"
\ fracopt unnamed "row"
Minimize
 ratio: (3 x0 + 1 x1 + 1)
 / (1 x0 + 4 x1 + 1)
Subject To
 r0: - 1 x0 + 1 x1 <= 2
 r1: 1 x0 + 1 x1 <= 7
 r2: 1 x0 + 2 x1 <= 10
Bounds
End
