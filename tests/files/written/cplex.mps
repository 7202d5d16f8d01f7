* ENCODING=ISO-8859-1
NAME          
ROWS
 N  obj1    
 L  le      
 G  ge      
 E  eq      
 G  rng     
 G  rng2    
COLUMNS
    MARK0000  'MARKER'                 'INTORG'
    a         obj1                            3
    a         le                              1
    a         eq                             -1
    MARK0001  'MARKER'                 'INTEND'
    den       obj1                           -5
    den       le                              1
    f         obj1                            7
    f         eq                              1
    n         obj1                           11
    n         ge                              1
    neg       obj1                           13
    neg       ge                              1
    fx        obj1                           17
    fx        eq                          0.001
    MARK0002  'MARKER'                 'INTORG'
    z         obj1                           19
    z         ge                             -3
    z         rng2                            1
    k         obj1                           23
    k         le                              2
    k         rng2                            1
    kf        obj1                         0.29
    kf        rng                             1
    MARK0003  'MARKER'                 'INTEND'
    w         obj1                           31
    w         le                              1
    w         rng                            -1
    w         rng2                            1
    MARK0004  'MARKER'                 'INTORG'
    kl        obj1                           37
    kl        le                              1
    kn        obj1                           41
    kn        ge                              1
    MARK0005  'MARKER'                 'INTEND'
    u0        obj1      0
    u1        obj1      0
    MARK0006  'MARKER'                 'INTORG'
    ui        obj1      0
    ub        obj1      0
    MARK0007  'MARKER'                 'INTEND'
    uf        obj1      0
RHS
    rhs       obj1                          7.5
    rhs       le                           30.5
    rhs       ge                            -20
    rhs       eq                            1.5
    rhs       rng                          -3.5
    rhs       rng2                            1
RANGES
    rng       rng                         11.75
    rng       rng2                            5
BOUNDS
 UP bnd       a                               4
 LO bnd       den                             2
 FR bnd       f       
 MI bnd       n       
 UP bnd       n                               3
 LO bnd       neg                            -5
 UP bnd       neg                            -1
 FX bnd       fx                            2.5
 BV bnd       z       
 LI bnd       k         0
 FR bnd       kf      
 LO bnd       kl                              2
 MI bnd       kn      
 UP bnd       kn                             -2
 LO bnd       u1                              1
 UP bnd       u1                              6
 UP bnd       ui                              9
 BV bnd       ub      
 FR bnd       uf      
ENDATA
