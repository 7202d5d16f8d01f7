*<meta creator='lp_solve v5.5'>
*<meta rows=5>
*<meta columns=16>
*<meta equalities=1>
*<meta integers=8>
*<meta origsense='MAX'>
*
NAME                  
OBJSENSE
 MAX
ROWS
 N  R0      
 L  le      
 G  ge      
 E  eq      
 G  rng     
 G  rng2    
COLUMNS
    MARK0000  'MARKER'                 'INTORG'
    a         R0        3.0000000000   le        1.0000000000
    a         eq        -1.000000000
    MARK0001  'MARKER'                 'INTEND'
    den       R0        -5.000000000   le        1.0000000000
    f         R0        7.0000000000   eq        1.0000000000
    n         R0        11.000000000   ge        1.0000000000
    neg       R0        13.000000000   ge        1.0000000000
    fx        R0        17.000000000   eq        0.0010000000
    MARK0002  'MARKER'                 'INTORG'
    z         R0        19.000000000   ge        -3.000000000
    z         rng2      1.0000000000
    k         R0        23.000000000   le        2.0000000000
    k         rng2      1.0000000000
    kf        R0        0.2900000000   rng       1.0000000000
    MARK0003  'MARKER'                 'INTEND'
    w         R0        31.000000000   le        1.0000000000
    w         rng       -1.000000000   rng2      1.0000000000
    MARK0004  'MARKER'                 'INTORG'
    kl        R0        37.000000000   le        1.0000000000
    kn        R0        41.000000000   ge        1.0000000000
    MARK0005  'MARKER'                 'INTEND'
    MARK0006  'MARKER'                 'INTORG'
    MARK0007  'MARKER'                 'INTEND'
RHS
    RHS       R0        -100.0000000   le        30.500000000
    RHS       ge        -20.00000000   eq        1.5000000000
    RHS       rng       -3.500000000   rng2      1.0000000000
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
