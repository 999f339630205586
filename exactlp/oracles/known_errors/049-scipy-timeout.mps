NAME          case
ROWS
 N  obj
 E  r0
 L  r3
 E  r6
 L  r7
COLUMNS
    x2        obj       -0.0625
    x2        r0        0.0625
    x6        obj       -0.03125
    x6        r0        0.03125
    x7        obj       -0.5
    x7        r0        0.5
    x7        r6        -0.125
    x7        r7        1
    x9        r3        0.125
    x9        r6        0.03125
    x9        r7        1
    x10       obj       0.125
    x10       r0        -0.125
    x10       r6        0.03125
    x11       r3        0.125
    x11       r6        0.03125
RHS
    RHS       r3        0.5078125
    RHS       r6        -1.125
    RHS       r7        400000000008.5
BOUNDS
 UP BND       x2        400000000000
 MI BND       x6
 UP BND       x6        0
 LO BND       x7        -1.5
 LO BND       x9        -6
 UP BND       x9        200000000000
 MI BND       x10
 UP BND       x10       6
 LO BND       x11       -6
 UP BND       x11       200000000000
ENDATA
