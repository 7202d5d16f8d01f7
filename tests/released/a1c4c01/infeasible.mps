* fracopt unnamed "variable"
* fracopt unnamed "row"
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
 LO BND.1 x0 8
 UP BND.1 x0 9
 LO BND.1 x1 8
 UP BND.1 x1 9
ENDATA
