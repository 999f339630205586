\ Problem name: karmarkar-form
\ Already in Karmarkar's form: the centre (1/3, 1/3, 1/3) is feasible, and the optimum is 0, at (1/2, 0, 1/2).
Minimize
 z: 2 x1 + x2 - 2 x3
Subject To
 balance: x1 - x3 = 0
 ones: x1 + x2 + x3 = 1
End
