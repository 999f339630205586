\ Problem name: buitrago-ramirez
\ Buitrago and Ramírez, "Determinación de un punto de inicio en algoritmos de punto interior", system (9).
\ It has no objective. The paper's starting point is (19/9, 38/9).
Minimize
 z: 0 x1 + 0 x2
Subject To
 R1: x1 + x2 <= 8
 R2: - x1 + x2 <= 3
 R3: 2 x1 - 3 x2 <= 6
 R4: x2 >= 1.5
 R5: x1 + 2 x2 >= 7
End
