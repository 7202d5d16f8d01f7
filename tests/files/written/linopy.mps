NAME        
ROWS
 N  Obj     
 L  c0      
 G  c1      
 E  c2      
 G  c3      
 L  c4      
 G  c5      
 L  c6      
COLUMNS
    MARK0000  'MARKER'                 'INTORG'
    x0        Obj       3
    x0        c0        1
    x0        c2        -1
    MARK0001  'MARKER'                 'INTEND'
    x1        Obj       -5
    x1        c0        1
    x2        Obj       7
    x2        c2        1
    x3        Obj       11
    x3        c1        1
    x4        Obj       13
    x4        c1        1
    x5        Obj       17
    x5        c2        0.001
    MARK0002  'MARKER'                 'INTORG'
    x6        Obj       19
    x6        c1        -3
    x6        c5        1
    x6        c6        1
    x7        Obj       23
    x7        c0        2
    x7        c5        1
    x7        c6        1
    x8        Obj       0.28999999999999998
    x8        c3        1
    x8        c4        1
    MARK0003  'MARKER'                 'INTEND'
    x9        Obj       31
    x9        c0        1
    x9        c3        -1
    x9        c4        -1
    x9        c5        1
    x9        c6        1
    MARK0004  'MARKER'                 'INTORG'
    x10       Obj       37
    x10       c0        1
    x11       Obj       41
    x11       c1        1
    MARK0005  'MARKER'                 'INTEND'
    x12       Obj       0
    x13       Obj       0
    MARK0006  'MARKER'                 'INTORG'
    x14       Obj       0
    x15       Obj       0
    MARK0007  'MARKER'                 'INTEND'
    x16       Obj       0
RHS
    RHS_V     c0        30.5
    RHS_V     c1        -20
    RHS_V     c2        1.5
    RHS_V     c3        -3.5
    RHS_V     c4        8.25
    RHS_V     c5        1
    RHS_V     c6        6
BOUNDS
 UI BOUND     x0        4
 LO BOUND     x1        2
 FR BOUND     x2      
 MI BOUND     x3      
 UP BOUND     x3        3
 LO BOUND     x4        -5
 UP BOUND     x4        -1
 FX BOUND     x5        2.5
 BV BOUND     x6      
 LI BOUND     x7        0
 FR BOUND     x8      
 LI BOUND     x10       2
 MI BOUND     x11     
 UI BOUND     x11       -2
 LO BOUND     x13       1
 UP BOUND     x13       6
 UI BOUND     x14       9
 BV BOUND     x15     
 FR BOUND     x16     
ENDATA
