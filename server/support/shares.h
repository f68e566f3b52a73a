/* How much of something each owner holds, and who may have more. */
#pragma once

#include "host/support/list.h"

enum { OWNER_SIZE = 64 };

/* Up to the limit, anyone may add one. Past it, so may an owner who holds less than an even share,
 * so that nobody is shut out by the others. `owners` counts those who hold any. */
static inline bool is_within_share(long limit, long total, long owners, long own) {
    return total < limit || own == 0 || owners == 0 || own < limit / owners;
}

typedef struct {
    char owner[OWNER_SIZE];
    long count;
} owner_count;

/* Zero-initialise it; free its `item`. */
typedef LIST(owner_count) owner_counts;

long owner_count_of(const owner_counts *all, const char *owner);
/* False when memory is short. */
bool owner_counts_add(owner_counts *all, const char *owner);
/* Also false when that is more than the owner's share. */
bool owner_counts_admit(owner_counts *all, const char *owner, long limit);
void owner_counts_remove(owner_counts *all, const char *owner);
