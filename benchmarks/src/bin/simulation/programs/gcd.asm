; Adds up the greatest common divisors of all pairs, by subtraction: its branches follow the data.

x     = 0
y     = 1
a     = 2
b     = 3
total = 4

pair:   var     x
        const   37
        add
        setvar  x
        var     x
        const   0
        bne     check
        var     y
        const   101
        add
        setvar  y
        bbwd    pair
check:  var     y
        const   0
        bne     begin
        bbwd    pair
begin:  var     x
        setvar  a
        var     y
        setvar  b
loop:   var     a
        var     b
        beq     done
        var     a
        var     b
        bgt     larger
        var     b
        var     a
        sub
        setvar  b
        bbwd    loop
larger: var     a
        var     b
        sub
        setvar  a
        bbwd    loop
done:   var     total
        var     a
        add
        setvar  total
        bbwd    pair
