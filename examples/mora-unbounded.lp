\ Problem name: mora-unbounded
\ Mora, "¿Qué es el método de Karmarkar?", section 2. It is unbounded.
Minimize
 z: 3.1 x1 + 2 x2 - 5.1 x3
Subject To
 a: x1 + x2 + x3 >= 3
 b: 2 x1 + 3.2 x2 - x3 = 4.1
End
