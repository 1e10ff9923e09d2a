; Leaves Fibonacci(10) in variable 0.

current = 0
next    = 1
count   = 2

        const   0
        setvar  current
        const   1
        setvar  next
        const   10
        setvar  count

loop:   var     count
        const   0
        beq     done

        var     next            ; (current, next) = (next, current + next)
        var     current
        var     next
        add
        setvar  next
        setvar  current

        var     count           ; count -= 1
        const   1
        sub
        setvar  count
        bbwd    loop

done:   halt
