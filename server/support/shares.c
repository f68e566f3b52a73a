#include "server/support/shares.h"

#include "host/support/text.h"

#include <string.h>

static owner_count *find(const owner_counts *all, const char *owner) {
    for (size_t k = 0; k < all->count; k++)
        if (strcmp(all->item[k].owner, owner) == 0)
            return &all->item[k];
    return NULL;
}

long owner_count_of(const owner_counts *all, const char *owner) {
    const owner_count *held = find(all, owner);
    return held ? held->count : 0;
}

bool owner_counts_add(owner_counts *all, const char *owner) {
    owner_count *held = find(all, owner), first = {.count = 1};
    if (held) {
        held->count++;
        return true;
    }
    text_format(first.owner, sizeof first.owner, "%s", owner);
    return LIST_PUSH(all, first);
}

bool owner_counts_admit(owner_counts *all, const char *owner, long limit) {
    long total = 0;
    for (size_t k = 0; k < all->count; k++)
        total += all->item[k].count;
    return is_within_share(limit, total, (long)all->count, owner_count_of(all, owner)) &&
           owner_counts_add(all, owner);
}

void owner_counts_remove(owner_counts *all, const char *owner) {
    owner_count *held = find(all, owner);
    if (held && --held->count == 0)
        *held = all->item[--all->count];
}
