\ fracopt variable ["x0", "caf\u00e9 au lait"]
\ fracopt variable ["x1", "2 + x"]
\ fracopt row ["r0", "end"]
\ fracopt row ["r1", "say \"e1\""]
\ fracopt row ["r2", "=A1\t*"]
Minimize
 ratio: (3 x0 + 1 x1 + 1)
 / (1 x0 + 4 x1 + 1)
Subject To
 r0: - 1 x0 + 1 x1 <= 2
 r1: 1 x0 + 1 x1 <= 7
 r2: 1 x0 + 2 x1 <= 10
Bounds
End
