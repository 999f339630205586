NAME          case
ROWS
 N  obj
 E  r0
COLUMNS
    x0        obj       -1
    x0        r0        1
    x1        obj       100000000000
    x2        obj       11
    x2        r0        -1
RHS
    RHS       r0        -1
BOUNDS
 FR BND       x0
ENDATA
