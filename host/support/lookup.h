/* A hash table from 64-bit keys to indices, of a size fixed at the start. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { NOT_FOUND = -1 };

typedef struct {
    size_t mask;
    struct lookup_slot *slot;
    /* When keys are only hashes: whether the entry at `index` is the one wanted. */
    bool (*same)(const void *wanted, int index);
} lookup;

/* Free it whatever the outcome. */
bool lookup_init(lookup *table, size_t most_entries, bool (*same)(const void *wanted, int index));
void lookup_free(lookup *table);

/* The index that is stored for the key. If there is none, stores `index`, unless that is NOT_FOUND,
 * and returns it. */
int lookup_add(lookup *table, uint64_t key, const void *wanted, int index);

/* A large table misses the cache at each key, unless it hears of the next few beforehand. */
void lookup_prefetch(const lookup *table, uint64_t key);

static inline uint64_t mix_bits(uint64_t bits) {
    bits = (bits ^ bits >> 32) * 0xBF58476D1CE4E5B9U;
    bits = (bits ^ bits >> 29) * 0x94D049BB133111EBU;
    return bits ^ bits >> 32;
}

uint64_t hash_bytes(const void *data, size_t length);

/* Names, which are the first member of each of `count` items of `size` bytes. */
typedef struct {
    lookup table;
    const char *items;
    size_t size;
} name_index;

bool names_init(name_index *names, const void *items, size_t count, size_t size);
/* As lookup_add. */
int names_add(name_index *names, const char *name, int index);
