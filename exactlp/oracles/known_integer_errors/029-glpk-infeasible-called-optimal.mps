NAME          case
ROWS
 N  obj
 G  r0
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x0        r0        -5
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       r0        21
RANGES
    RNG       r0        1
BOUNDS
 LO BND       x0        -5
 UP BND       x0        -4
ENDATA
