Maximize
 obj: 2 x + y
Subject To
 a: 3 x + y <= 4
 b: x + 4 y <= 6
End
