\ Problem name: post-triangle
\ "Karmarkar's Algorithm: a geometric understanding of linear programming", the worked run.
\ Affine scaling starts from (1, 1, 6). The optimum is 16, at (0, 8, 0).
Maximize
 z: x1 + 2 x2 + 0 x3
Subject To
 sum: x1 + x2 + x3 = 8
End
