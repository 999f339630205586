NAME          case
ROWS
 N  obj
 G  r0
 L  r1
COLUMNS
    x0        obj       -1
    x0        r1        1
    x1        r0        -63
    x1        r1        -1
RHS
    RHS       r0        -1
    RHS       r1        150000000010
ENDATA
