/* Heapsort. */
#include "sorting.h"

static void sift(int32_t *heap, int parent, int count) {
    int32_t item = heap[parent];
    for (int child; (child = 2 * parent + 1) < count; parent = child) {
        if (child + 1 < count && heap[child + 1] > heap[child]) child++;
        if (heap[child] <= item) break;
        heap[parent] = heap[child];
    }
    heap[parent] = item;
}

static void sort(int32_t *items, int count) {
    for (int parent = count / 2; parent-- > 0;) sift(items, parent, count);
    while (--count > 0) {
        int32_t largest = items[0];
        items[0] = items[count];
        items[count] = largest;
        sift(items, 0, count);
    }
}
