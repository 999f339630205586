NAME          case
ROWS
 N  obj
 L  r0
 L  r1
 G  r2
 G  r3
COLUMNS
    x0        obj       1
    x0        r0        -1
    x0        r1        -1
    x0        r2        -1
    x1        obj       -1
    x2        obj       -1
    x3        r0        -1
    x3        r1        -2
    x3        r2        -1
    x3        r3        1
    MARKER    'MARKER'                 'INTORG'
    x4        r3        1
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       r0        1
    RHS       r2        1
    RHS       r3        4294967265
BOUNDS
 LO BND       x0        -2
 UP BND       x0        0
 FX BND       x1        0
 UP BND       x3        1
 PL BND       x4
ENDATA
