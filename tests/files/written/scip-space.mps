* SCIP STATISTICS
*   Problem name     : model
*   Variables        : 17 (2 binary, 6 integer, 0 implicit integer, 9 continuous)
*   Constraints      : 5
NAME          model
OBJSENSE
  MIN
ROWS
 N  Obj 
 L  le 
 G  ge 
 E  eq 
 L  rng 
 L  rng2 
COLUMNS
    INTSTART  'MARKER'                            'INTORG'                           
    a         Obj                              3  eq                              -1 
    a         le                               1 
    z         rng2                             1  ge                              -3 
    z         Obj                             19 
    k         rng2                             1  Obj                             23 
    k         le                               2 
    kf        Obj                           0.29  rng                              1 
    kl        le                               1  Obj                             37 
    kn        ge                               1  Obj                             41 
    ui        Obj                              0 
    ub        Obj                              0 
    INTEND    'MARKER'                            'INTEND'                           
    den       le                               1  Obj                             -5 
    f         eq                               1  Obj                              7 
    n         Obj                             11  ge                               1 
    neg       Obj                             13  ge                               1 
    fx        Obj                             17  eq                           0.001 
    a b       le                               1  rng2                             1 
    a b       rng                             -1  Obj                             31 
    u0        Obj                              0 
    u1        Obj                              0 
    uf        Obj                              0 
RHS
    RHS       le                            30.5  ge                             -20 
    RHS       eq                             1.5  rng                           8.25 
    RHS       rng2                             6  Obj                           -100 
RANGES
    RANGE     rng                          11.75  rng2                             5 
BOUNDS
 BV Bound     z                                  
 BV Bound     ub                                 
 PL Bound     k                                  
 FR Bound     kf                                 
 LO Bound     kl                               2 
 PL Bound     kl                                 
 MI Bound     kn                                 
 UP Bound     kn                              -2 
 UP Bound     ui                               9 
 UP Bound     a                                4 
 MI Bound     n                                  
 UP Bound     n                                3 
 PL Bound     a b                                
 LO Bound     neg                             -5 
 UP Bound     neg                             -1 
 FX Bound     fx                             2.5 
 PL Bound     u0                                 
 LO Bound     u1                               1 
 UP Bound     u1                               6 
 LO Bound     den                              2 
 PL Bound     den                                
 FR Bound     f                                  
 FR Bound     uf                                 
ENDATA