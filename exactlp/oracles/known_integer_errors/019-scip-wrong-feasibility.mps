NAME          case
ROWS
 N  obj
 E  r0
 L  r1
 E  r2
 L  r3
 L  r4
COLUMNS
    x0        r0        1
    x0        r3        1
    MARKER    'MARKER'                 'INTORG'
    x1        r0        2
    MARKER    'MARKER'                 'INTEND'
    x2        r0        -1
    x2        r2        1
    MARKER    'MARKER'                 'INTORG'
    x3        obj       1
    x3        r1        2
    x3        r2        -2
    x4        r2        -1
    x4        r4        1
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       r1        -8589934526
    RHS       r2        8589934640
    RHS       r4        -13
BOUNDS
 UP BND       x0        1
 LO BND       x1        -1
 UP BND       x1        0
 LO BND       x2        -2
 UP BND       x2        0
 LO BND       x3        -4294967316
 UP BND       x3        0
 MI BND       x4
 UP BND       x4        0
ENDATA
