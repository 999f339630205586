\ Delsarte's bound on a binary code of length 14 and distance 6. Ai is the mean number of words at distance i.
Maximize
 words: A6 + A8 + A10 + A12 + A14 + 1
Subject To
 k1: 2 A6 - 2 A8 - 6 A10 - 10 A12 - 14 A14 >= -14
 k2: - 5 A6 - 5 A8 + 11 A10 + 43 A12 + 91 A14 >= -91
 k3: - 12 A6 + 12 A8 + 4 A10 - 100 A12 - 364 A14 >= -364
 k4: 9 A6 + 9 A8 - 39 A10 + 121 A12 + 1001 A14 >= -1001
 k5: 30 A6 - 30 A8 + 38 A10 - 22 A12 - 2002 A14 >= -2002
 k6: - 5 A6 - 5 A8 + 27 A10 - 165 A12 + 3003 A14 >= -3003
 k7: - 40 A6 + 40 A8 - 72 A10 + 264 A12 - 3432 A14 >= -3432
End
