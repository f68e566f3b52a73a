/* Arrays in a row of bytes: each is its length in bytes, as 64 bits, and then itself, padded to 8.
 */
#pragma once

#include "host/support/list.h"

#include <stdint.h>

/* Starts an array of that many bytes, and returns the zeroed room for it. NULL when memory is
 * short. */
void *add_room(byte_list *packed, size_t bytes);
bool add_array(byte_list *packed, const void *items, size_t count, size_t size);

/* Bytes that are being read. */
typedef struct {
    char *at;
    size_t left;
    size_t count; /* of the latest array */
    bool damaged;
} unpacker;

#define ANY_COUNT SIZE_MAX

/* The next array, in place. NULL when it is empty, or is not of that count. */
void *take(unpacker *u, size_t count, size_t size);
