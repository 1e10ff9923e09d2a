; Adds up Fibonacci(10) for ever: a short loop that is easy to predict.

current = 0
next    = 1
count   = 2
total   = 3

start:  const   0
        setvar  current
        const   1
        setvar  next
        const   10
        setvar  count
loop:   var     next
        var     current
        var     next
        add
        setvar  next
        setvar  current
        var     count
        const   1
        sub
        setvar  count
        var     count
        const   0
        beq     done
        bbwd    loop
done:   var     total
        var     current
        add
        setvar  total
        bbwd    start
