NAME          case
ROWS
 N  obj
 E  r0
 G  r1
 G  r2
 G  r3
 L  r4
 L  r5
 G  r6
 G  r7
COLUMNS
    x0        r0        1
    x1        obj       -25000000000
    x1        r4        1
    x2        obj       -25000000000
    x2        r7        -1
    x3        r2        3
    x3        r3        -1
    x3        r4        -3
    x3        r5        1
    x3        r6        -3
    x3        r7        1
    x4        obj       -50000000000
    x4        r1        -1
    x5        r2        2
    x5        r3        -3
    x5        r4        -2
    x5        r6        -2
    x5        r7        3
    x6        r1        -1
    x6        r2        3
    x7        obj       1
    x7        r5        -1
    x8        r0        1
    x8        r2        3
    x8        r3        -1
    x8        r4        -3
    x8        r5        1
    x8        r6        -3
    x8        r7        1
RHS
    RHS       r2        -1
    RHS       r3        300
    RHS       r4        1
    RHS       r6        1
    RHS       r7        -300
BOUNDS
 FR BND       x5
 FR BND       x6
 FR BND       x8
ENDATA
