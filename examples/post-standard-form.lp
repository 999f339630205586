\ Problem name: post-standard-form
\ "Karmarkar's Algorithm: a geometric understanding of linear programming", the conversion to standard form.
\ The optimum is 25, at (5, 5).
Minimize
 z: 2 x1 + 3 x2
Subject To
 a: x1 - x2 >= -1
 b: x1 + 3 x2 >= 20
 c: x1 + x2 = 10
End
