/* Repeats the example that PROGRAM names, on new data each time, and prints nothing. */
#include "console.h"

static volatile uint32_t result;

#define report(label, value) (result += (value))
#define main once
#include PROGRAM
#undef main

int main(void) {
    while (once() == 0) {}
    return 1;
}
