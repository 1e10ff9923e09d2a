/* Bubble sort: loads that are used at once, and a branch that is hard to guess. */
#include "sorting.h"

static void sort(int32_t *items, int count) {
    for (int end = count - 1; end > 0; end--)
        for (int i = 0; i < end; i++)
            if (items[i] > items[i + 1]) {
                int32_t larger = items[i];
                items[i] = items[i + 1];
                items[i + 1] = larger;
            }
}
