NAME          case
ROWS
 N  obj
 G  r0
COLUMNS
    x0        r0        -1
    x1        r0        -0.5
RHS
    RHS       r0        -0.999755859375
BOUNDS
 LO BND       x0        2
 LO BND       x1        -2
ENDATA
