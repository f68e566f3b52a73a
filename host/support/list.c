#include "host/support/list.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

bool list_reserve(void *item_pointer, size_t *capacity, size_t wanted, size_t size) {
    if (wanted <= *capacity)
        return true;
    size_t grown = *capacity + *capacity / 2 + 8;
    grown = grown > wanted ? grown : wanted;
    void *items = NULL;
    memcpy(&items, item_pointer, sizeof items);
    items = reallocarray(items, grown, size);
    if (!items)
        return false;
    memcpy(item_pointer, &items, sizeof items);
    *capacity = grown;
    return true;
}

bool bytes_append(byte_list *bytes, const void *data, size_t length) {
    if (length >= SIZE_MAX - bytes->count || !LIST_RESERVE(bytes, bytes->count + length + 1))
        return false;
    if (length > 0)
        memcpy(bytes->item + bytes->count, data, length);
    bytes->count += length;
    bytes->item[bytes->count] = '\0';
    return true;
}

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

void sort_numbers(number_list *list) {
    if (list->count > 1)
        qsort(list->item, list->count, sizeof(double), ascending);
}

size_t count_below(const number_list *list, double value) {
    size_t low = 0, high = list->count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (list->item[middle] < value)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}
