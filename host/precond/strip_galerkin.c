/* Interpolation across one axis of a solid grid, and the coarse matrix P' A P, on the host. Coarse
 * strips that are made from the same numbers are made once. */
#include "host/precond/shared_blocks.h"
#include "host/precond/strip_multigrid.h"
#include "host/support/lookup.h"
#include "kernels/memory.h"
#include "kernels/threads.h"

#include <string.h>

/* Of a strip's shares, and of the one beyond each of its ends. */
static uint64_t hash_shares(const shares *first) {
    uint64_t hash = 0;
    for (int lane = -1; lane <= STRIP; lane++) {
        uint64_t bits = 0;
        memcpy(&bits, first + lane, sizeof bits);
        hash += mix_bits(bits + (uint64_t)lane * 0x9E3779B97F4A7C15U);
    }
    return hash;
}

static uint64_t key_of_strip(const semicoarsening *step, const uint64_t *share_hash, int strip) {
    const strip_matrix *a = &step->fine->a;
    fine_nodes nodes;
    find_fine_nodes(step, strip, &nodes);
    uint64_t key = 0;
    for (int lane = 0, hashed = NO_STRIP; lane < STRIP; lane++) {
        const int kept = nodes.dof[1][lane];
        if (kept == NO_UNKNOWN)
            continue;
        for (int side = 0; side < 3; side++) {
            const int dof = nodes.dof[side][lane];
            const uint64_t row = dof == NO_UNKNOWN
                                     ? 0
                                     : (uint64_t)(a->table->block_of[dof / STRIP] + 1) * STRIP +
                                           (unsigned)dof % STRIP;
            if (side == 1 || nodes.has_dropped[side][lane])
                key += mix_bits(row << 8 | (uint64_t)(side * STRIP + lane + 1));
        }
        for (int n = 0; kept / STRIP != hashed && n < NEIGHBOUR_LINES; n++)
            key += mix_bits(share_hash[a->layout->neighbours[kept / STRIP].start[n] / STRIP] +
                            (uint64_t)(n * STRIP + lane));
        hashed = kept / STRIP;
    }
    return key;
}

static void find_keys(const semicoarsening *step, uint64_t *share_hash, uint64_t *key) {
    const strip_layout *fine = step->fine->a.layout, *coarse = &step->coarse->layout;
#pragma omp parallel num_threads(threads_for(strip_dofs(fine), step->threads))
    {
#pragma omp for schedule(static)
        for (int s = 0; s < fine->strips; s++)
            interpolate_strip(step, s);
#pragma omp for schedule(static)
        for (int s = 1; s < fine->strips - 1; s++)
            share_hash[s] = hash_shares(step->share + (size_t)s * STRIP);
#pragma omp for schedule(static)
        for (int s = GUARD_STRIPS; s < coarse->strips - GUARD_STRIPS; s++)
            key[s] = key_of_strip(step, share_hash, s);
    }
}

bool strip_galerkin_product(semicoarsening *step) {
    strip_grid *coarse = step->coarse;
    step->share = array_unset(strip_dofs(step->fine->a.layout), sizeof *step->share);
    uint64_t *share_hash = array_new((size_t)step->fine->a.layout->strips, sizeof *share_hash);
    uint64_t *key = array_new((size_t)coarse->layout.strips, sizeof *key);
    bool ok = step->share && share_hash && key;
    if (ok)
        find_keys(step, share_hash, key);
    ok = ok && number_blocks(key, coarse->layout.strips, &coarse->table);
    array_free(share_hash);
    array_free(key);
    const int blocks = coarse->table.blocks;
    coarse->a = (strip_matrix){&coarse->layout, &coarse->table,
                               ok ? array_new((size_t)blocks, sizeof(strip_block)) : NULL};
    if (!coarse->a.block)
        return false;
#pragma omp parallel for schedule(static)                                                          \
    num_threads(threads_for((size_t)blocks *STRIP * 16, step->threads))
    for (int b = 0; b < blocks; b++)
        if (!is_guard_strip(&coarse->layout, coarse->table.first[b]))
            make_block(step, coarse->table.first[b], &coarse->a.block[b]);
    return true;
}
