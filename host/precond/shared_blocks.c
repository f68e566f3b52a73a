#include "host/precond/shared_blocks.h"

#include "host/support/lookup.h"
#include "kernels/memory.h"

bool number_blocks(const uint64_t *key, int strips, block_table *table) {
    lookup seen;
    *table = (block_table){.block_of = array_unset((size_t)strips, sizeof(int)),
                           .first = array_unset((size_t)strips, sizeof(int))};
    const bool ok = lookup_init(&seen, (size_t)strips, NULL) && table->block_of && table->first;
    for (int s = 0; ok && s < strips; s++) {
        table->block_of[s] = lookup_add(&seen, key[s], NULL, table->blocks);
        if (table->block_of[s] == table->blocks)
            table->first[table->blocks++] = s;
    }
    lookup_free(&seen);
    if (!ok)
        block_table_free(table);
    return ok;
}
