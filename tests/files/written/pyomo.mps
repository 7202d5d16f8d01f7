* Source:     Pyomo MPS Writer
* Format:     Free MPS
*
NAME unknown
OBJSENSE
 MIN
ROWS
 N  goal
 L  c_u_le_
 G  c_l_ge_
 E  c_e_eq_
 G  r_l_rng_
 L  r_u_rng_
 G  r_l_rng2_
 L  r_u_rng2_
 E  c_e_ONE_VAR_CONSTANT
COLUMNS
     a goal 3
     a c_u_le_ 1
     a c_e_eq_ -1
     den goal -5
     den c_u_le_ 1
     f goal 7
     f c_e_eq_ 1
     n goal 11
     n c_l_ge_ 1
     neg goal 13
     neg c_l_ge_ 1
     fx goal 17
     fx c_e_eq_ 0.001
     z goal 19
     z c_l_ge_ -3
     z r_l_rng2_ 1
     z r_u_rng2_ 1
     k goal 23
     k c_u_le_ 2
     k r_l_rng2_ 1
     k r_u_rng2_ 1
     kf goal 0.28999999999999998
     kf r_l_rng_ 1
     kf r_u_rng_ 1
     w goal 31
     w c_u_le_ 1
     w r_l_rng_ -1
     w r_u_rng_ -1
     w r_l_rng2_ 1
     w r_u_rng2_ 1
     kl goal 37
     kl c_u_le_ 1
     kn goal 41
     kn c_l_ge_ 1
     ONE_VAR_CONSTANT goal -7.5
     ONE_VAR_CONSTANT c_e_ONE_VAR_CONSTANT 1
RHS
     RHS c_u_le_ 30.5
     RHS c_l_ge_ -20
     RHS c_e_eq_ 1.5
     RHS r_l_rng_ -3.5
     RHS r_u_rng_ 8.25
     RHS r_l_rng2_ 1
     RHS r_u_rng2_ 6
     RHS c_e_ONE_VAR_CONSTANT 1
BOUNDS
 LI BOUND a 0
 UI BOUND a 4
 LO BOUND den 2
 FR BOUND f
 MI BOUND n
 UP BOUND n 3
 LO BOUND neg -5
 UP BOUND neg -1
 LO BOUND fx 2.5
 UP BOUND fx 2.5
 BV BOUND z
 LI BOUND k 0
 UI BOUND k 10E20
 LI BOUND kf -10E20
 UI BOUND kf 10E20
 LO BOUND w 0
 LI BOUND kl 2
 UI BOUND kl 10E20
 LI BOUND kn -10E20
 UI BOUND kn -2
ENDATA
