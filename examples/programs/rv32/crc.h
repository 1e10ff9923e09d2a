/* The `main` of each CRC-32 program, which defines `crc32`. */
#include "console.h"

#ifndef COUNT
#define COUNT 4096
#endif

static uint32_t crc32(const uint8_t *bytes, int count);

static inline uint32_t shift_byte_out(uint32_t crc) {
    for (int bit = 0; bit < 8; bit++) crc = crc & 1 ? crc >> 1 ^ 0xedb88320 : crc >> 1;
    return crc;
}

int main(void) {
    static uint8_t bytes[COUNT];
    for (int i = 0; i < COUNT; i++) bytes[i] = (uint8_t)random_word();
    for (int part = 4; part > 0; part--) report("crc", crc32(bytes, COUNT / part));
    return crc32((const uint8_t *)"123456789", 9) != 0xcbf43926;
}
