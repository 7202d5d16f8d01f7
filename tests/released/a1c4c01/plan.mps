* fracopt variable ["x0", "caf\u00e9 au lait"]
* fracopt variable ["x1", "2 + x"]
* fracopt row ["r0", "end"]
* fracopt row ["r1", "say \"e1\""]
* fracopt row ["r2", "=A1\t*"]
NAME ratio
OBJSENSE
 MIN
ROWS
 N numerator
 N denominator
 L r0
 L r1
 L r2
COLUMNS
 x0 numerator 3 denominator 1
 x0 r0 -1
 x0 r1 1
 x0 r2 1
 x1 numerator 1 denominator 4
 x1 r0 1
 x1 r1 1
 x1 r2 2
RHS
 RHS.1 numerator -1 denominator -1
 RHS.1 r0 2
 RHS.1 r1 7
 RHS.1 r2 10
RANGES
BOUNDS
ENDATA
