/* Growing arrays. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Zero-initialise one; free its `item`. */
#define LIST(type)                                                                                 \
    struct {                                                                                       \
        type *item; /* NOLINT(bugprone-macro-parentheses): a type */                               \
        size_t count, capacity;                                                                    \
    }

/* False when memory is short, with the list unchanged. */
#define LIST_RESERVE(list, wanted)                                                                 \
    ((wanted) <= (list)->capacity ||                                                               \
     list_reserve(&(list)->item, &(list)->capacity, wanted, sizeof *(list)->item))
#define LIST_PUSH(list, value)                                                                     \
    (LIST_RESERVE(list, (list)->count + 1) ? ((list)->item[(list)->count++] = (value), true)       \
                                           : false)

bool list_reserve(void *item_pointer, size_t *capacity, size_t wanted, size_t size);

typedef LIST(double) number_list;
typedef LIST(int) index_list;
typedef LIST(char) byte_list;

/* Appends, and keeps a NUL after the last byte. */
bool bytes_append(byte_list *bytes, const void *data, size_t length);

void sort_numbers(number_list *list);
/* In a sorted list. */
size_t count_below(const number_list *list, double value);
