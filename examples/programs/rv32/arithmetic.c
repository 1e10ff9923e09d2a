/* Every multiplication and division, at 32 and 64 bits, on operands of all sizes. */
#include "console.h"

#ifndef COUNT
#define COUNT 200
#endif

int main(void) {
    uint32_t sums[6] = {0};
    for (int i = 0; i < COUNT; i++) {
        int32_t a = (int32_t)random_word() >> (i & 15);
        int32_t b = (int32_t)random_word() >> (i % 29) | 2;
        uint32_t x = (uint32_t)a, y = (uint32_t)b;
        uint64_t wide = (uint64_t)x * y;
        sums[0] += x * y;
        sums[1] += (uint32_t)((int64_t)a * b >> 32);
        sums[2] += (uint32_t)((int64_t)a * (int64_t)y >> 32);
        sums[3] += (uint32_t)(a / b) * 3 + (uint32_t)(a % b);
        sums[4] += x / y * 5 + x % y;
        sums[5] += (uint32_t)(wide % 1000000007) + (uint32_t)(wide >> 32);
    }
    static const char *const names[] = {"mul", "mulh", "mulhsu", "div", "divu", "wide"};
    for (int i = 0; i < 6; i++) report(names[i], sums[i]);
    return 0;
}
