NAME          case
ROWS
 N  obj
 G  r0
 L  r1
 L  r2
 G  r3
 L  r4
COLUMNS
    x0        r0        2
    x0        r1        -1
    x1        r2        1
    x1        r3        1
    MARKER    'MARKER'                 'INTORG'
    x2        r2        -2
    MARKER    'MARKER'                 'INTEND'
    x3        r2        -1
    x3        r3        -1
    x4        r1        1
    x5        obj       -1
    x5        r4        1
    x6        r4        -1
RHS
    RHS       r0        8589934587
    RHS       r1        -4294967296
    RHS       r2        1
BOUNDS
 UP BND       x1        1
 LO BND       x2        -1
 PL BND       x2
 UP BND       x3        1
 FX BND       x4        0
ENDATA
