NAME          case
ROWS
 N  obj
 G  r0
 G  r1
 G  r2
COLUMNS
    x0        r1        1
    x0        r2        -128
    x1        r1        1
    x2        r0        -1
    x2        r1        192
RHS
    RHS       r1        -599999999954
    RHS       r2        -1
BOUNDS
 LO BND       x1        -6400000000000
ENDATA
