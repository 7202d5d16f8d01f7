NAME          no_name 
ROWS
 N  OBJROW
 L  le
 G  ge
 E  eq
 L  rng
 L  rng2
COLUMNS
    a         OBJROW    3.             le        1.          
    a         eq         -1.        
    den       OBJROW     -5.           le        1.          
    f         OBJROW    7.             eq        1.          
    n         OBJROW    11.            ge        1.          
    neg       OBJROW    13.            ge        1.          
    fx        OBJROW    17.            eq        0.001       
    z         OBJROW    19.            ge         -3.        
    z         rng2      1.          
    k         OBJROW    23.            le        2.          
    k         rng2      1.          
    kf        OBJROW    0.29           rng       1.          
    w         OBJROW    31.            le        1.          
    w         rng        -1.           rng2      1.          
    kl        OBJROW    37.            le        1.          
    kn        OBJROW    41.            ge        1.          
RHS
    RHS       OBJROW    7.5            le        30.5        
    RHS       ge         -20.          eq        1.5         
    RHS       rng       8.25           rng2      6.          
RANGES
    RANGE     rng       11.75          rng2      5.          
BOUNDS
 UI BOUND     a         4.          
 LO BOUND     den       2.          
 FR BOUND     f                1e+30
 MI BOUND     n               -1e+30
 UP BOUND     n         3.          
 LO BOUND     neg        -5.        
 UP BOUND     neg        -1.        
 FX BOUND     fx        2.5         
 BV BOUND     z         1.          
 UI BOUND     k                1e+30
 MI BOUND     kf              -1e+30
 UI BOUND     kf               1e+30
 LO BOUND     kl        2.          
 UI BOUND     kl               1e+30
 MI BOUND     kn              -1e+30
 UI BOUND     kn         -2.        
ENDATA
