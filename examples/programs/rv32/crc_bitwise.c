/* CRC-32, a bit at a time. */
#include "crc.h"

static uint32_t crc32(const uint8_t *bytes, int count) {
    uint32_t crc = ~0u;
    while (count--) crc = shift_byte_out(crc ^ *bytes++);
    return ~crc;
}
