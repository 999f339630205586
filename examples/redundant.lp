\ Two rows say the same, and two inequalities force an equation.
Maximize
 profit: x + 2 y
Subject To
 cap: x + y <= 4
 again: 2 x + 2 y <= 8
 above: x - z >= 1
 below: x - z <= 1
End
