; Counts the primes below 256 for ever, by trial division: three nested loops.

n       = 0
divisor = 1
rest    = 2
count   = 3

start:  const   2
        setvar  n
number: const   2
        setvar  divisor
try:    var     divisor
        var     n
        beq     prime
        var     n
        setvar  rest
reduce: var     rest
        var     divisor
        ble     reduced
        var     rest
        var     divisor
        sub
        setvar  rest
        bbwd    reduce
reduced:
        var     rest
        var     divisor
        beq     next
        var     divisor
        const   1
        add
        setvar  divisor
        bbwd    try
prime:  var     count
        const   1
        add
        setvar  count
next:   var     n
        const   1
        add
        setvar  n
        var     n
        const   0
        beq     again
        bbwd    number
again:  bbwd    start
