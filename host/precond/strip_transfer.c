/* P and P' between two levels of a solid grid, as the back ends apply them. */
#include "host/precond/shared_blocks.h"
#include "host/precond/strip_multigrid.h"
#include "host/support/lookup.h"
#include "kernels/memory.h"
#include "kernels/threads.h"

#include <string.h>

/* Term n of a strip: the dof that each lane reads, and its weight. */
typedef void term_reader(const semicoarsening *step, int strip, int n, int dof[STRIP],
                         float weight[STRIP]);

static void read_prolongation(const semicoarsening *step, int strip, int n, int dof[STRIP],
                              float weight[STRIP]) {
    const strip_layout *fine = step->fine->a.layout;
    const shares *share = step->share + (size_t)strip * STRIP;
    find_unknowns(step->coarse, fine->position[strip],
                  (axis_map){step->axis, fine->size.at[step->axis], step->planes->coarse, n}, dof);
    for (int lane = 0; lane < STRIP; lane++)
        weight[lane] = dof[lane] == NO_UNKNOWN ? 0
                       : n == 0                ? share[lane].behind
                                               : share[lane].ahead;
}

static void read_restriction(const semicoarsening *step, int strip, int n, int dof[STRIP],
                             float weight[STRIP]) {
    const coarsening *planes = step->planes;
    const int first = step->coarse->layout.position[strip].at[step->axis];
    find_fine_unknowns(step, strip, n - 1, dof);
    for (int lane = 0; lane < STRIP; lane++) {
        const int i = first + (step->axis == ALONG_ROWS ? lane : 0);
        const bool gives =
            dof[lane] != NO_UNKNOWN && (n < 2 || planes->coarse[planes->kept[i] + 1] == i);
        weight[lane] = !gives   ? 0
                       : n == 0 ? step->share[dof[lane]].ahead
                                : step->share[dof[lane]].behind;
    }
}

/* Returns the term's start. A lane with no weight reads near the others. */
static int make_term(const semicoarsening *step, term_reader *read, int strip, int n,
                     transfer_block *block) {
    int dof[STRIP], first = 0;
    read(step, strip, n, dof, block->weight);
    while (first < STRIP && block->weight[first] == 0)
        first++;
    const int start = first < STRIP ? dof[first] - first : 0;
    for (int lane = 0; lane < STRIP; lane++)
        block->offset[lane] = block->weight[lane] == 0 ? lane : dof[lane] - start;
    return start;
}

static uint64_t hash_block(const transfer_block *block, bool in_order) {
    uint64_t word[sizeof *block / sizeof(uint64_t)], hash = 0;
    memcpy(word, block, sizeof word);
    for (size_t k = 0; k < (in_order ? sizeof block->weight : sizeof word) / sizeof *word; k++)
        hash += mix_bits(word[k] + (k + 1) * 0x9E3779B97F4A7C15U);
    return hash;
}

static bool make_transfer(const semicoarsening *step, term_reader *read, const strip_layout *to,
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
            p->term[k].start = make_term(step, read, k / terms, k % terms, &block);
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
                (void)make_term(step, read, k / terms, k % terms, &p->block[block]);
        }
    }
    array_free(key);
    block_table_free(&table);
    return p->block != NULL;
}

bool make_strip_transfers(const semicoarsening *step, strip_level *level) {
    return make_transfer(step, read_prolongation, step->fine->a.layout, 2, &level->prolongation) &&
           make_transfer(step, read_restriction, &step->coarse->layout, 3, &level->restriction);
}
