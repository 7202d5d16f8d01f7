* fracopt denominator_sign "both"
* fracopt unnamed "variable"
* fracopt unnamed "row"
NAME ratio
OBJSENSE
 MAX
ROWS
 N numerator
 N denominator
 L r0
 L r1
 L r2
 E r3
COLUMNS
 MARKER 'MARKER' 'INTORG'
 x0 numerator 3 denominator 1
 x0 r0 -1
 x0 r1 1
 x0 r2 1
 x0 r3 0.1
 MARKER 'MARKER' 'INTEND'
 x1 numerator 1 denominator 4
 x1 r0 1
 x1 r1 1
 x1 r2 2
 x1 r3 0.3
RHS
 RHS.1 numerator -1 denominator -1
 RHS.1 r0 2
 RHS.1 r1 7
 RHS.1 r2 10
 RHS.1 r3 0.7
RANGES
BOUNDS
 LO BND.1 x0 -3
 UP BND.1 x0 4
 MI BND.1 x1
 UP BND.1 x1 2.5
ENDATA
