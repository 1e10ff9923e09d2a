/* For `rv32_fpga`: greets, then answers a line from the UART in capitals. */
#include "console.h"

int main(void) {
    put_text("Fe-Si\n");
    char c;
    do {
        c = *(volatile char *)0x10000000;
        put(c >= 'a' && c <= 'z' ? c - 'a' + 'A' : c);
    } while (c != '\n');
    return 0;
}
