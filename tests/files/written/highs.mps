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
    a         Obj       3
    a         le        1
    a         eq        -1
    MARK0001  'MARKER'                 'INTEND'
    den       Obj       -5
    den       le        1
    f         Obj       7
    f         eq        1
    n         Obj       11
    n         ge        1
    neg       Obj       13
    neg       ge        1
    fx        Obj       17
    fx        eq        0.001
    MARK0002  'MARKER'                 'INTORG'
    z         Obj       19
    z         ge        -3
    z         rng2      1
    k         Obj       23
    k         le        2
    k         rng2      1
    kf        Obj       0.28999999999999998
    kf        rng       1
    MARK0003  'MARKER'                 'INTEND'
    w         Obj       31
    w         le        1
    w         rng       -1
    w         rng2      1
    MARK0004  'MARKER'                 'INTORG'
    kl        Obj       37
    kl        le        1
    kn        Obj       41
    kn        ge        1
    MARK0005  'MARKER'                 'INTEND'
    u0        Obj       0
    u1        Obj       0
    MARK0006  'MARKER'                 'INTORG'
    ui        Obj       0
    ub        Obj       0
    MARK0007  'MARKER'                 'INTEND'
    uf        Obj       0
RHS
    RHS_V     Obj       7.5
    RHS_V     le        30.5
    RHS_V     ge        -20
    RHS_V     eq        1.5
    RHS_V     rng       8.25
    RHS_V     rng2      6
RANGES
    RANGE     rng       11.75
    RANGE     rng2      5
BOUNDS
 UI BOUND     a         4
 LO BOUND     den       2
 FR BOUND     f       
 MI BOUND     n       
 UP BOUND     n         3
 LO BOUND     neg       -5
 UP BOUND     neg       -1
 FX BOUND     fx        2.5
 BV BOUND     z       
 LI BOUND     k         0
 FR BOUND     kf      
 LI BOUND     kl        2
 MI BOUND     kn      
 UI BOUND     kn        -2
 LO BOUND     u1        1
 UP BOUND     u1        6
 UI BOUND     ui        9
 BV BOUND     ub      
 FR BOUND     uf      
ENDATA
