NAME          case
ROWS
 N  obj
 G  r0
 L  r1
 L  r2
COLUMNS
    x0        r1        1
    x0        r2        5
    x1        r0        -1
    x1        r2        -1
    x2        r0        1
    x3        r1        -0.0625
    MARKER    'MARKER'                 'INTORG'
    x4        obj       0
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       r0        2147483648
    RHS       r2        2147483656
BOUNDS
 FX BND       x0        0
 LO BND       x1        -2147483648
 UP BND       x1        0
 FX BND       x2        0
 FX BND       x3        0
 FX BND       x4        0
ENDATA
