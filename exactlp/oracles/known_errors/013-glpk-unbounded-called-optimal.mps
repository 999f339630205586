NAME          case
ROWS
 N  obj
 L  r0
COLUMNS
    x0        r0        1
    x1        obj       -0.0009765625
RHS
ENDATA
