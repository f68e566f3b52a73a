/* P and P' between two levels of a solid grid, as the back ends apply them. */
#include "host/precond/shared_blocks.h"
#include "host/precond/strip_multigrid.h"
#include "host/support/lookup.h"
#include "kernels/memory.h"
#include "kernels/threads.h"

#include <string.h>

static uint64_t hash_block(const transfer_block *block, bool in_order) {
    uint64_t word[sizeof *block / sizeof(uint64_t)], hash = 0;
    memcpy(word, block, sizeof word);
    for (size_t k = 0; k < (in_order ? sizeof block->weight : sizeof word) / sizeof *word; k++)
        hash += mix_bits(word[k] + (k + 1) * 0x9E3779B97F4A7C15U);
    return hash;
}

static bool make_transfer(const semicoarsening *step, bool restricts, const strip_layout *to,
                          int terms, strip_transfer *p) {
    const int count = to->strips * terms;
    *p = (strip_transfer){.strips = to->strips,
                          .terms = terms,
                          .in_order = step->axis != ALONG_ROWS,
                          .term = array_new((size_t)count, sizeof *p->term)};
    uint64_t *key = array_new((size_t)count, sizeof *key);
    block_table table = {0};
    if (key && p->term) {
#pragma omp parallel for schedule(static) num_threads(threads_for(strip_dofs(to), step->threads))
        for (int k = GUARD_STRIPS * terms; k < count - GUARD_STRIPS * terms; k++) {
            transfer_block block;
            p->term[k].start = make_term(step, restricts, k / terms, k % terms, &block);
            key[k] = hash_block(&block, p->in_order);
        }
        if (number_blocks(key, count, &table))
            p->block = array_new((size_t)(p->blocks = table.blocks), sizeof *p->block);
    }
    if (p->block) {
#pragma omp parallel for schedule(static) num_threads(threads_for(strip_dofs(to), step->threads))
        for (int k = 0; k < count; k++) {
            const int block = p->term[k].block = table.block_of[k];
            if (table.first[block] == k && !is_guard_strip(to, k / terms))
                (void)make_term(step, restricts, k / terms, k % terms, &p->block[block]);
        }
    }
    array_free(key);
    block_table_free(&table);
    return p->block != NULL;
}

bool make_strip_transfers(const semicoarsening *step, strip_level *level) {
    return make_transfer(step, false, step->fine->a.layout, PROLONGATION_TERMS,
                         &level->prolongation) &&
           make_transfer(step, true, &step->coarse->layout, MOST_TRANSFER_TERMS,
                         &level->restriction);
}
