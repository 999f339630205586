NAME          case
ROWS
 N  obj
 L  r0
 G  r1
 G  r2
 L  r3
 L  r4
 L  r5
COLUMNS
    x0        obj       0.5
    x0        r1        1
    x1        obj       -32
    x1        r1        -1024
    x1        r2        -2048
    x1        r3        -128
    x1        r4        -4096
    x1        r5        1
    x2        obj       -16
    x2        r3        4
    x3        obj       928
    x3        r0        -320
    x3        r2        1024
    x3        r4        -2048
    x4        obj       14847.99951171875
    x4        r0        -12288
    x4        r1        16384
    x4        r2        -131072
    x4        r3        2048
    x4        r4        -32768
    x5        r0        -1
    x5        r2        1536
    x6        obj       -2816
    x6        r0        1280
    x6        r1        1024
    x6        r2        -4096
RHS
    RHS       r4        -1
BOUNDS
 MI BND       x0
 UP BND       x0        0
 MI BND       x5
 UP BND       x5        0
ENDATA
