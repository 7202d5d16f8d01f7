*<meta creator='lp_solve v5.5'>
*<meta rows=5>
*<meta columns=17>
*<meta equalities=1>
*<meta integers=8>
*<meta origsense='MIN'>
*
NAME                  
ROWS
 N  Obj     
 L  le      
 G  ge      
 E  eq      
 L  rng     
 L  rng2    
COLUMNS
    MARK0000  'MARKER'                 'INTORG'
    a         Obj       3.0000000000   le        1.0000000000
    a         eq        -1.000000000
    MARK0001  'MARKER'                 'INTEND'
    den       Obj       -5.000000000   le        1.0000000000
    f         Obj       7.0000000000   eq        1.0000000000
    n         Obj       11.000000000   ge        1.0000000000
    neg       Obj       13.000000000   ge        1.0000000000
    fx        Obj       17.000000000   eq        0.0010000000
    MARK0002  'MARKER'                 'INTORG'
    z         Obj       19.000000000   ge        -3.000000000
    z         rng2      1.0000000000
    k         Obj       23.000000000   le        2.0000000000
    k         rng2      1.0000000000
    kf        Obj       0.2900000000   rng       1.0000000000
    MARK0003  'MARKER'                 'INTEND'
    w         Obj       31.000000000   le        1.0000000000
    w         rng       -1.000000000   rng2      1.0000000000
    MARK0004  'MARKER'                 'INTORG'
    kl        Obj       37.000000000   le        1.0000000000
    kn        Obj       41.000000000   ge        1.0000000000
    MARK0005  'MARKER'                 'INTEND'
    MARK0006  'MARKER'                 'INTORG'
    MARK0007  'MARKER'                 'INTEND'
RHS
    RHS       Obj       7.5000000000   le        30.500000000
    RHS       ge        -20.00000000   eq        1.5000000000
    RHS       rng       8.2500000000   rng2      6.0000000000
RANGES
    RGS       rng       11.750000000   rng2      5.0000000000
BOUNDS
 LO BND       a         0.0000000000
 UP BND       a         4.0000000000
 LO BND       den       2.0000000000
 FR BND       f       
 MI BND       n       
 UP BND       n         3.0000000000
 LO BND       neg       -5.000000000
 UP BND       neg       -1.000000000
 FX BND       fx        2.5000000000
 BV BND       z       
 LO BND       k         0.0000000000
 FR BND       kf      
 LO BND       kl        2.0000000000
 MI BND       kn      
 UP BND       kn        -2.000000000
 LO BND       u1        1.0000000000
 UP BND       u1        6.0000000000
 LO BND       ui        0.0000000000
 UP BND       ui        9.0000000000
 BV BND       ub      
 FR BND       uf      
ENDATA
