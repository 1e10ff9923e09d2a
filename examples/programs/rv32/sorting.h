/* The `main` of each sorting program, which defines `sort`. */
#include "console.h"

#ifndef COUNT
#define COUNT 500
#endif

static void sort(int32_t *items, int count);

int main(void) {
    static int32_t items[COUNT];
    for (int i = 0; i < COUNT; i++) items[i] = (int32_t)random_word();
    sort(items, COUNT);
    uint32_t hash = 0;
    for (int i = 0; i < COUNT; i++) {
        if (i > 0 && items[i - 1] > items[i]) return 1;
        hash = (hash << 5 | hash >> 27) ^ (uint32_t)items[i];
    }
    report("sorted", hash);
    return 0;
}
