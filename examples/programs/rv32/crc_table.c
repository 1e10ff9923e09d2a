/* CRC-32, a byte at a time from a table. */
#include "crc.h"

static uint32_t crc32(const uint8_t *bytes, int count) {
    static uint32_t table[256];
    if (!table[255])
        for (uint32_t byte = 0; byte < 256; byte++) table[byte] = shift_byte_out(byte);
    uint32_t crc = ~0u;
    while (count--) crc = crc >> 8 ^ table[(crc ^ *bytes++) & 255];
    return ~crc;
}
