\ The bound shows that north-east is one variable.
Maximize
 sales: 3 north-east + 2 south
Subject To
 staff: north-east + south <= 4
Bounds
 north-east <= 3
End
