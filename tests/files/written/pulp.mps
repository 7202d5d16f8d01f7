*SENSE:Minimize
NAME          m
ROWS
 N  OBJ
 L  le
 G  ge
 E  eq
 G  rng
 L  rng_u
 G  rng2
 L  rng2_u
COLUMNS
    MARK      'MARKER'                 'INTORG'
    a         le         1.000000000000e+00
    a         eq        -1.000000000000e+00
    a         OBJ        3.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    den       le         1.000000000000e+00
    den       OBJ       -5.000000000000e+00
    f         eq         1.000000000000e+00
    f         OBJ        7.000000000000e+00
    fx        eq         1.000000000000e-03
    fx        OBJ        1.700000000000e+01
    MARK      'MARKER'                 'INTORG'
    k         le         2.000000000000e+00
    k         rng2       1.000000000000e+00
    k         rng2_u     1.000000000000e+00
    k         OBJ        2.300000000000e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    kf        rng        1.000000000000e+00
    kf        rng_u      1.000000000000e+00
    kf        OBJ        2.900000000000e-01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    kl        le         1.000000000000e+00
    kl        OBJ        3.700000000000e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    kn        ge         1.000000000000e+00
    kn        OBJ        4.100000000000e+01
    MARK      'MARKER'                 'INTEND'
    n         ge         1.000000000000e+00
    n         OBJ        1.100000000000e+01
    neg       ge         1.000000000000e+00
    neg       OBJ        1.300000000000e+01
    u0        OBJ        0.000000000000e+00
    u1        OBJ        0.000000000000e+00
    MARK      'MARKER'                 'INTORG'
    ub        OBJ        0.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    uf        OBJ        0.000000000000e+00
    MARK      'MARKER'                 'INTORG'
    ui        OBJ        0.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    w         le         1.000000000000e+00
    w         rng       -1.000000000000e+00
    w         rng_u     -1.000000000000e+00
    w         rng2       1.000000000000e+00
    w         rng2_u     1.000000000000e+00
    w         OBJ        3.100000000000e+01
    MARK      'MARKER'                 'INTORG'
    z         ge        -3.000000000000e+00
    z         rng2       1.000000000000e+00
    z         rng2_u     1.000000000000e+00
    z         OBJ        1.900000000000e+01
    MARK      'MARKER'                 'INTEND'
RHS
    RHS       le         3.050000000000e+01
    RHS       ge        -2.000000000000e+01
    RHS       eq         1.500000000000e+00
    RHS       rng       -3.500000000000e+00
    RHS       rng_u      8.250000000000e+00
    RHS       rng2       1.000000000000e+00
    RHS       rng2_u     6.000000000000e+00
BOUNDS
 UP BND       a          4.000000000000e+00
 LO BND       den        2.000000000000e+00
 FR BND       f       
 FX BND       fx         2.500000000000e+00
 LO BND       k          0.000000000000e+00
 FR BND       kf      
 LO BND       kl         2.000000000000e+00
 MI BND       kn      
 UP BND       kn        -2.000000000000e+00
 MI BND       n       
 UP BND       n          3.000000000000e+00
 LO BND       neg       -5.000000000000e+00
 UP BND       neg       -1.000000000000e+00
 LO BND       u1         1.000000000000e+00
 UP BND       u1         6.000000000000e+00
 BV BND       ub      
 FR BND       uf      
 UP BND       ui         9.000000000000e+00
 BV BND       z       
ENDATA
