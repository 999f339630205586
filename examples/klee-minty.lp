\ Problem name: klee-minty
\ Klee and Minty, "How good is the simplex algorithm?", for n = 3. The optimum is 125, at (0, 0, 125).
\ The largest-coefficient rule visits all 8 vertices.
Maximize
 z: 4 x1 + 2 x2 + x3
Subject To
 a: x1 <= 5
 b: 4 x1 + x2 <= 25
 c: 8 x1 + 4 x2 + x3 <= 125
End
