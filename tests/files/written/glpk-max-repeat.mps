* Problem:
* Class:      MIP
* Rows:       5
* Columns:    17 (8 integer, 2 binary)
* Non-zeros:  17
* Format:     Free MPS
*
NAME
ROWS
 N R0000000
 L le
 G le
 E le
 E rng
 E rng2
COLUMNS
 M0000001 'MARKER' 'INTORG'
 a R0000000 3 le -1
 a le 1
 M0000002 'MARKER' 'INTEND'
 den R0000000 -5 le 1
 f R0000000 7 le 1
 n R0000000 11 le 1
 neg R0000000 13 le 1
 fx R0000000 17 le 1.0000000E-3
 M0000003 'MARKER' 'INTORG'
 z R0000000 19 rng2 1
 z le -3
 k R0000000 23 rng2 1
 k le 2
 kf R0000000 0.29 rng 1
 M0000004 'MARKER' 'INTEND'
 w R0000000 31 rng2 1
 w rng -1 le 1
 M0000005 'MARKER' 'INTORG'
 kl R0000000 37 le 1
 kn R0000000 41 le 1
 M0000006 'MARKER' 'INTEND'
 u0 le 0 $ empty column
 u1 le 0 $ empty column
 M0000007 'MARKER' 'INTORG'
 ui le 0 $ empty column
 ub le 0 $ empty column
 M0000008 'MARKER' 'INTEND'
 uf le 0 $ empty column
RHS
 RHS1 R0000000 100 le 30.5
 RHS1 le -20 le 1.5
 RHS1 rng -3.5 rng2 1
RANGES
 RNG1 rng 11.75 rng2 5
BOUNDS
 UP BND1 a 4
 LO BND1 den 2
 FR BND1 f
 MI BND1 n
 UP BND1 n 3
 LO BND1 neg -5
 UP BND1 neg -1
 FX BND1 fx 2.5
 UP BND1 z 1
 PL BND1 k
 FR BND1 kf
 LO BND1 kl 2
 PL BND1 kl
 MI BND1 kn
 UP BND1 kn -2
 LO BND1 u1 1
 UP BND1 u1 6
 UP BND1 ui 9
 UP BND1 ub 1
 FR BND1 uf
ENDATA
