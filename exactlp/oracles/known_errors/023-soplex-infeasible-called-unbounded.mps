NAME          case
ROWS
 N  obj
 G  r0
 G  r1
COLUMNS
    x0        obj       -1
    x1        r0        1
    x1        r1        -1
    x2        r0        -1
    x2        r1        1
RHS
    RHS       r0        1
ENDATA
