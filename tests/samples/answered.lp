Maximize
 z: x1 + 1.4 x2 - averyveryverylongname
Subject To
 a: x1 + x2 + averyveryverylongname <= 400
 b: x1 + 3 x2 <= 581
 c: x1 <= 300
End
