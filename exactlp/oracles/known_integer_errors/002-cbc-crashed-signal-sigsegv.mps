NAME          case
ROWS
 N  obj
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x0        obj       0
    MARKER    'MARKER'                 'INTEND'
RHS
BOUNDS
 LO BND       x0        1.375
 UP BND       x0        1.75
ENDATA
