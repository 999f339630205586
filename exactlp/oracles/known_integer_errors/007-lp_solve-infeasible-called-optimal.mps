NAME          case
ROWS
 N  obj
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x0        obj       0
    MARKER    'MARKER'                 'INTEND'
RHS
BOUNDS
 FX BND       x0        -3.5
ENDATA
