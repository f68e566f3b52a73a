/* Interpolation across one axis of a solid grid, and the coarse matrix P' A P, by the formulas of
 * multigrid_galerkin.c. Coarse strips that are made from the same numbers are made once. */
#include "host/precond/shared_blocks.h"
#include "host/precond/strip_multigrid.h"
#include "host/support/lookup.h"
#include "kernels/memory.h"
#include "kernels/threads.h"

#include <string.h>

enum { PLANE_POINTS = 9, PLANE_CENTRE = 4 };

/* Point v of the stencil's middle plane across an axis. */
static int point_in_plane(int axis, int v) {
    return STENCIL_CENTRE + (v % 3 - 1) * stencil_stride((axis + 1) % 3) +
           (v / 3 - 1) * stencil_stride((axis + 2) % 3);
}

static bool drops(const semicoarsening *step, grid_index first, int lane) {
    return is_dropped(step->planes, first.at[step->axis] + (step->axis == ALONG_ROWS ? lane : 0),
                      step->fine->a.layout->size.at[step->axis]);
}

static void read_side(const semicoarsening *step, int strip, int shift, kept_side side[STRIP]) {
    const strip_matrix *a = &step->fine->a;
    const strip_block *block = &a->block[a->table->block_of[strip]];
    int dof[STRIP];
    double coupling[STRIP] = {0};
    find_unknowns(step->fine, a->layout->position[strip],
                  (axis_map){step->axis, a->layout->size.at[step->axis], NULL, shift}, dof);
    for (int v = 0; v < PLANE_POINTS; v++)
        for (int lane = 0; lane < STRIP; lane++)
            coupling[lane] -= block->entry[point_in_plane(step->axis, v) +
                                           shift * stencil_stride(step->axis)][lane];
    for (int lane = 0; lane < STRIP; lane++)
        side[lane] = (kept_side){
            coupling[lane],
            dof[lane] == NO_UNKNOWN
                ? NAN
                : block_of_dof(a, (size_t)dof[lane])->entry[STENCIL_CENTRE][dof[lane] % STRIP]};
}

static void interpolate_strip(const semicoarsening *step, int strip) {
    const strip_matrix *a = &step->fine->a;
    const int block = a->table->block_of[strip];
    const grid_index first = a->layout->position[strip];
    const bool any_dropped = step->axis == ALONG_ROWS || drops(step, first, 0);
    kept_side back[STRIP], front[STRIP];
    if (any_dropped) {
        read_side(step, strip, -1, back);
        read_side(step, strip, 1, front);
    }
    for (int lane = 0; lane < STRIP; lane++)
        step->share[strip * STRIP + lane] =
            !(step->fine->unknowns[block] >> lane & 1) ? (shares){0, 0}
            : any_dropped && drops(step, first, lane)
                ? interpolate(a->block[block].entry[STENCIL_CENTRE][lane], back[lane], front[lane])
                : (shares){1, 0};
}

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

/* The fine dofs of a coarse strip: [1] are kept, and [0] and [2] the dropped ones on their sides.
 */
typedef struct {
    int dof[3][STRIP];
    bool has_dropped[3][STRIP]; /* whether that plane is dropped, though it may hold no unknown */
} fine_nodes;

static void find_fine_nodes(const semicoarsening *step, int strip, fine_nodes *nodes) {
    const int first = step->coarse->layout.position[strip].at[step->axis],
              count = step->fine->a.layout->size.at[step->axis];
    for (int side = 0; side < 3; side++) {
        find_fine_unknowns(step, strip, side - 1, nodes->dof[side]);
        for (int lane = 0; lane < STRIP; lane++) {
            const int i = first + (step->axis == ALONG_ROWS ? lane : 0);
            nodes->has_dropped[side][lane] =
                lane > 0 && i == first
                    ? nodes->has_dropped[side][0]
                    : i < step->planes->count &&
                          is_dropped(step->planes, step->planes->kept[i] + side - 1, count);
        }
    }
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

/* Adds to a coarse row what passes through the dropped plane on one side of its kept node. */
static void fold_in(const semicoarsening *step, int kept, int dropped, int shift, double *coarse) {
    const strip_matrix *a = &step->fine->a;
    const int own = dropped == NO_UNKNOWN ? kept : dropped, k = kept % STRIP, d = own % STRIP,
              out = shift * stencil_stride(step->axis);
    const strip_block *of_kept = block_of_dof(a, (size_t)kept),
                      *of_dropped = block_of_dof(a, (size_t)own);
    const double share = dropped == NO_UNKNOWN ? 0
                         : shift > 0           ? step->share[own].behind
                                               : step->share[own].ahead;
    coarse[STENCIL_CENTRE] += share * of_dropped->entry[STENCIL_CENTRE][d];
    for (int v = 0; v < PLANE_POINTS; v++) {
        const int middle = point_in_plane(step->axis, v);
        const shares w =
            step->share[neighbour_dof(&a->layout->neighbours[kept / STRIP], middle + out) + k];
        const double near = shift > 0 ? w.behind : w.ahead, far = shift > 0 ? w.ahead : w.behind;
        const double along = v == PLANE_CENTRE ? block_diagonal(of_dropped, (size_t)d)
                                               : of_dropped->entry[middle][d];
        const double to_dropped = of_kept->entry[middle + out][k] + share * along;
        coarse[middle + out] = to_dropped * far + share * of_dropped->entry[middle + out][d];
        if (v != PLANE_CENTRE)
            coarse[middle] += to_dropped * near + share * of_dropped->entry[middle - out][d];
        coarse[STENCIL_CENTRE] -= to_dropped * (1 - near - far);
    }
}

static void make_block(const semicoarsening *step, int strip, strip_block *block) {
    fine_nodes nodes;
    find_fine_nodes(step, strip, &nodes);
    for (int lane = 0; lane < STRIP; lane++) {
        const int kept = nodes.dof[1][lane];
        double row[STENCIL_POINTS] = {0};
        for (int k = 0; kept != NO_UNKNOWN && k < STENCIL_POINTS; k++)
            row[k] = block_of_dof(&step->fine->a, (size_t)kept)->entry[k][kept % STRIP];
        for (int side = 0; kept != NO_UNKNOWN && side < 3; side += 2)
            if (nodes.has_dropped[side][lane])
                fold_in(step, kept, nodes.dof[side][lane], side - 1, row);
        for (int k = 0; k < STENCIL_POINTS; k++)
            block->entry[k][lane] = row[k];
    }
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
