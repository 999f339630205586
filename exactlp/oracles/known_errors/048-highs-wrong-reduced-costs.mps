NAME          case
ROWS
 N  obj
 L  r0
 L  r1
 L  r2
 G  r3
COLUMNS
    x0        obj       -50000000000
    x0        r0        1
    x1        r0        -3
    x1        r1        -1
    x1        r2        -6
    x1        r3        -1
    x2        r0        -1
    x2        r1        63
    x2        r2        -1
    x3        r2        1
RHS
BOUNDS
 FR BND       x0
ENDATA
