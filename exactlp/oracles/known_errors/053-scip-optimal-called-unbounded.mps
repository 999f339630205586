NAME          case
ROWS
 N  obj
 L  r0
 G  r1
COLUMNS
    x0        obj       3
    x0        r0        -3
    x0        r1        -6
    x1        obj       1
    x1        r0        -1
    x1        r1        -3
RHS
    RHS       r1        -15
RANGES
    RNG       r1        14
BOUNDS
 FR BND       x0
ENDATA
