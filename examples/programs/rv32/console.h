/* Printing and random numbers, the same on the core and on the host. */
#pragma once
#include <stdint.h>

#ifdef __riscv
static inline void put(char c) { *(volatile char *)0x10000000 = c; }
#else
#include <stdio.h>
static inline void put(char c) { putchar(c); }
#endif

static inline void put_text(const char *text) {
    while (*text) put(*text++);
}

static inline void put_hex(uint32_t value) {
    for (int shift = 28; shift >= 0; shift -= 4) put("0123456789abcdef"[value >> shift & 15]);
}

static inline void report(const char *name, uint32_t value) {
    put_text(name);
    put(' ');
    put_hex(value);
    put('\n');
}

/* Marsaglia's xorshift. */
static inline uint32_t random_word(void) {
    static uint32_t state = 2463534242u;
    state ^= state << 13;
    state ^= state >> 17;
    return state ^= state << 5;
}
