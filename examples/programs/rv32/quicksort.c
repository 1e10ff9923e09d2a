/* Hoare's quicksort: recursion, and short loops that end at random. */
#include "sorting.h"

static void sort(int32_t *items, int count) {
    if (count < 2) return;
    int32_t pivot = items[count / 2];
    int low = 0, high = count - 1;
    while (low <= high) {
        while (items[low] < pivot) low++;
        while (items[high] > pivot) high--;
        if (low > high) break;
        int32_t item = items[low];
        items[low++] = items[high];
        items[high--] = item;
    }
    sort(items, high + 1);
    sort(items + low, count - low);
}
