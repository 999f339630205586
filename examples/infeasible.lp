\ Problem name: infeasible
\ Two orders need more hours than the shop has.
Maximize
 profit: 30 chairs + 70 tables
Subject To
 hours: 2 chairs + 5 tables <= 100
 wood: 3 chairs + 4 tables <= 200
 chair_order: chairs >= 30
Bounds
 tables >= 9
End
