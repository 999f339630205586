\ Problem name: post-polygon
\ "Karmarkar's Algorithm: a geometric understanding of linear programming", the first example.
\ The optimum is 180, at (20, 60).
Maximize
 z: 3 x1 + 2 x2
Subject To
 a: 2 x1 + x2 <= 100
 b: x1 + x2 <= 80
 c: x1 <= 40
End
