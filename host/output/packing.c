#include "host/output/packing.h"

#include <string.h>

enum { ALIGNMENT = 8 };

void *add_room(byte_list *packed, size_t bytes) {
    const size_t padded = (bytes + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    if (!bytes_append(packed, &(uint64_t){bytes}, sizeof(uint64_t)) ||
        !LIST_RESERVE(packed, packed->count + padded + 1))
        return NULL;
    void *room = memset(packed->item + packed->count, 0, padded);
    packed->count += padded;
    return room;
}

bool add_array(byte_list *packed, const void *items, size_t count, size_t size) {
    void *room = add_room(packed, count * size);
    return room && (count == 0 || memcpy(room, items, count * size));
}

void *take(unpacker *u, size_t count, size_t size) {
    uint64_t bytes = UINT64_MAX;
    if (u->left >= sizeof bytes)
        memcpy(&bytes, u->at, sizeof bytes);
    const size_t whole = sizeof bytes + (bytes + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    u->damaged |=
        bytes > u->left || whole > u->left || (count != ANY_COUNT && bytes != count * size);
    u->count = u->damaged ? 0 : bytes / size;
    if (u->damaged)
        return NULL;
    u->at += whole;
    u->left -= whole;
    return bytes > 0 ? u->at - whole + sizeof bytes : NULL;
}
