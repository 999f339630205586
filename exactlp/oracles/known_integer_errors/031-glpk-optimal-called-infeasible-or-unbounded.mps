NAME          case
ROWS
 N  obj
 L  r0
 L  r1
COLUMNS
    x0        r0        -207307600
    x0        r1        25
    x1        obj       -1
    x1        r0        621922900
    x1        r1        -75
    x2        r0        -1
    x2        r1        1
    MARKER    'MARKER'                 'INTORG'
    x3        obj       0
    MARKER    'MARKER'                 'INTEND'
RHS
BOUNDS
 UP BND       x2        1
 FX BND       x3        0
ENDATA
