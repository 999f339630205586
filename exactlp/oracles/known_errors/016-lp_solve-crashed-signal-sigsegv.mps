NAME          case
ROWS
 N  obj
 G  r0
 G  r1
 L  r2
 G  r4
 L  r6
 L  r7
 L  r9
 L  r10
 G  r11
 G  r12
 G  r13
 G  r16
 G  r18
 E  r19
 G  r20
COLUMNS
    x0        r1        0.03125
    x0        r4        -1
    x0        r11       -16
    x0        r16       -1024
    x0        r18       1
    x1        obj       -336
    x1        r2        0.3125
    x1        r11       160
    x1        r13       1.25
    x1        r16       10400
    x3        r0        4
    x3        r1        -0.25
    x3        r11       128
    x3        r13       -1
    x3        r16       8064
    x3        r18       11
    x5        r0        -10
    x5        r1        1
    x5        r12       -8
    x5        r18       1
    x6        r1        -0.0078125
    x6        r2        0.015625
    x6        r4        1
    x6        r10       20
    x6        r11       12
    x6        r16       768
    x7        r1        -1
    x7        r6        -4
    x7        r10       1536
    x7        r11       512
    x7        r13       -6
    x7        r16       32000
    x8        r1        0.005859375
    x8        r2        -0.005859375
    x8        r11       -2
    x8        r12       -0.25
    x8        r16       -128
    x8        r18       -1
    x9        r12       1
    x9        r19       1
    x11       r2        0.001220703125
    x11       r11       0.875
    x11       r12       -0.015625
    x11       r13       0.0048828125
    x11       r16       56.625
    x11       r20       -1
RHS
    RHS       r0        1
    RHS       r1        0.203125
    RHS       r2        -0.2265625
    RHS       r4        1
    RHS       r6        4
    RHS       r10       -576
    RHS       r11       -131.999996185302734375
    RHS       r12       -5.5
    RHS       r13       0.15625
    RHS       r16       -8427.999755859375
    RHS       r18       -41
RANGES
    RNG       r13       0.125
BOUNDS
 MI BND       x5
 UP BND       x5        0
 MI BND       x7
 UP BND       x7        0
 MI BND       x11
 UP BND       x11       1
ENDATA
