#include "host/support/lookup.h"

#include "kernels/memory.h"

#include <string.h>

struct lookup_slot {
    uint64_t key;
    int place; /* the index plus one */
};

bool lookup_init(lookup *table, size_t most_entries, bool (*same)(const void *, int)) {
    size_t size = 4;
    while (size < most_entries + most_entries / 2 + 1)
        size *= 2;
    *table = (lookup){size - 1, array_new(size, sizeof(struct lookup_slot)), same};
    return table->slot != NULL;
}

void lookup_free(lookup *table) {
    array_free(table->slot);
    table->slot = NULL;
}

void lookup_prefetch(const lookup *table, uint64_t key) {
    __builtin_prefetch(&table->slot[mix_bits(key) & table->mask]);
}

int lookup_add(lookup *table, uint64_t key, const void *wanted, int index) {
    for (size_t at = mix_bits(key);; at++) {
        struct lookup_slot *slot = &table->slot[at & table->mask];
        if (slot->place == 0) {
            if (index != NOT_FOUND)
                *slot = (struct lookup_slot){key, index + 1};
            return index;
        }
        if (slot->key == key && (!table->same || table->same(wanted, slot->place - 1)))
            return slot->place - 1;
    }
}

uint64_t hash_bytes(const void *data, size_t length) {
    uint64_t hash = length, word = 0;
    const char *bytes = data;
    for (; length >= sizeof word; bytes += sizeof word, length -= sizeof word) {
        memcpy(&word, bytes, sizeof word);
        hash = mix_bits(hash ^ word);
    }
    word = 0;
    memcpy(&word, bytes, length);
    return mix_bits(hash ^ word);
}

typedef struct {
    const name_index *names;
    const char *name;
} wanted_name;

static bool has_name(const void *wanted, int index) {
    const wanted_name *w = wanted;
    const char *name = NULL;
    memcpy(&name, w->names->items + (size_t)index * w->names->size, sizeof name);
    return strcmp(name, w->name) == 0;
}

bool names_init(name_index *names, const void *items, size_t count, size_t size) {
    *names = (name_index){.items = items, .size = size};
    return lookup_init(&names->table, count, has_name);
}

int names_add(name_index *names, const char *name, int index) {
    return lookup_add(&names->table, hash_bytes(name, strlen(name)), &(wanted_name){names, name},
                      index);
}
