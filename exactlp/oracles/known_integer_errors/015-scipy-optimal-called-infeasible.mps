NAME          case
ROWS
 N  obj
 G  r0
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x0        r0        -699
    MARKER    'MARKER'                 'INTEND'
    x1        r0        -1
RHS
    RHS       r0        -760
BOUNDS
 LO BND       x0        0.25
 UP BND       x0        1.1875
 FX BND       x1        0
ENDATA
