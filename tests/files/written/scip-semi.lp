\ SCIP STATISTICS
\   Problem name     : model
\   Variables        : 3 (1 binary, 0 integer, 0 implicit integer, 2 continuous)
\   Constraints      : 3
Minimize
 Obj: +1 y +1 x
Subject to
 R0: +1 x +1 y +1 z <= +5
 R1: +1 x -1 y <= +5
\   [bounddisjunction] <semicont_x>: bounddisjunction(<x> <= 0, <x> >= 1);
Bounds
 0 <= z <= 1
 0 <= x <= 4
Binaries
 z
End
