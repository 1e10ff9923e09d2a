/* The entry point, and the two library functions that GCC calls unasked. */
#include <stddef.h>

__asm__(".section .text.entry, \"ax\"\n"
        ".globl _start\n"
        "_start: la sp, stack_top\n"
        "        call main\n"
        "        li t0, 0x10000000\n"
        "        sw a0, 4(t0)\n"
        "1:      j 1b\n"
        ".text\n");

void *memset(void *to, int byte, size_t size) {
    for (volatile char *next = to; size--;) *next++ = (char)byte;
    return to;
}

void *memcpy(void *to, const void *from, size_t size) {
    const char *source = from;
    for (volatile char *next = to; size--;) *next++ = *source++;
    return to;
}
