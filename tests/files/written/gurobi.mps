NAME 
ROWS
 N  OBJ
 L  le      
 G  ge      
 E  eq      
 E  rng     
 E  rng2    
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    a         OBJ       3
    a         le        1
    a         eq        -1
    MARKER    'MARKER'                 'INTEND'
    den       OBJ       -5
    den       le        1
    f         OBJ       7
    f         eq        1
    n         OBJ       11
    n         ge        1
    neg       OBJ       13
    neg       ge        1
    fx        OBJ       17
    fx        eq        0.001
    MARKER    'MARKER'                 'INTORG'
    z         OBJ       19
    z         ge        -3
    z         rng2      1
    k         OBJ       23
    k         le        2
    k         rng2      1
    kf        OBJ       0.29
    kf        rng       1
    MARKER    'MARKER'                 'INTEND'
    w         OBJ       31
    w         le        1
    w         rng       -1
    w         rng2      1
    MARKER    'MARKER'                 'INTORG'
    kl        OBJ       37
    kl        le        1
    kn        OBJ       41
    kn        ge        1
    MARKER    'MARKER'                 'INTEND'
    u0        OBJ       0
    u1        OBJ       0
    MARKER    'MARKER'                 'INTORG'
    ui        OBJ       0
    ub        OBJ       0
    MARKER    'MARKER'                 'INTEND'
    uf        OBJ       0
    Rgrng     rng       1
    Rgrng2    rng2      1
RHS
    RHS1      OBJ       7.5
    RHS1      le        30.5
    RHS1      ge        -20
    RHS1      eq        1.5
    RHS1      rng       8.25
    RHS1      rng2      6
BOUNDS
* Note: variable lower bounds are 0 unless specified otherwise
 UP BND1      a         4
 LO BND1      den       2
 FR BND1      f       
 MI BND1      n       
 UP BND1      n         3
 LO BND1      neg       -5
 UP BND1      neg       -1
 FX BND1      fx        2.5
 BV BND1      z       
 LI BND1      k         0
 FR BND1      kf      
 LI BND1      kl        2
 MI BND1      kn      
 UP BND1      kn        -2
 LO BND1      u1        1
 UP BND1      u1        6
 UP BND1      ui        9
 BV BND1      ub      
 FR BND1      uf      
 UP BND1      Rgrng     11.75
 UP BND1      Rgrng2    5
ENDATA
