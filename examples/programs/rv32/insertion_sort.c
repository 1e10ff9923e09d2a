/* Insertion sort. */
#include "sorting.h"

static void sort(int32_t *items, int count) {
    for (int i = 1; i < count; i++) {
        int32_t item = items[i];
        int place = i;
        for (; place > 0 && items[place - 1] > item; place--) items[place] = items[place - 1];
        items[place] = item;
    }
}
