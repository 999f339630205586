\ Problem name: mora
\ Mora, "¿Qué es el método de Karmarkar?", section 3. The optimum is 472, at (220, 180).
Maximize
 z: x1 + 1.4 x2
Subject To
 a: x1 + x2 <= 400
 b: x1 + 2 x2 <= 580
 c: x1 <= 300
End
