/* The set-up of multigrid on a solid grid, strip by strip, by the formulas of plane.h. */
#pragma once

#include "kernels/setup/interpolation.h"
#include "kernels/strip_matrix.h"
#include "kernels/strip_multigrid.h"

#include <float.h>

enum { NO_UNKNOWN = -1 };

/* A level in double, while the next is made from it. Do not move one. */
typedef struct strip_grid {
    strip_matrix a;
    unsigned *unknowns;  /* by block: a bit for each lane that holds one */
    strip_layout layout; /* what `a` borrows, on any level but the first */
    block_table table;
} strip_grid;

/* From one level to the next. */
typedef struct semicoarsening {
    const strip_grid *fine;
    strip_grid *coarse;
    int axis, threads;
    const coarsening *planes;
    shares *share; /* by fine dof. A kept node takes all from `behind`, which is itself */
} semicoarsening;

static inline ON_EITHER_SIDE bool holds_unknown(const strip_grid *g, int dof) {
    return g->unknowns[g->a.table->block_of[dof / STRIP]] >> dof % STRIP & 1;
}

/* For the strip whose first node is given: the dofs in `g` of its nodes, or NO_UNKNOWN, once their
 * index i along the axis is made index[i] + shift. With `index` NULL, i + shift. */
typedef struct {
    int axis, count;
    const int *index;
    int shift;
} axis_map;

static inline ON_EITHER_SIDE int mapped(axis_map map, int i) {
    return i >= map.count ? -1 : (map.index ? map.index[i] : i) + map.shift;
}

static inline ON_EITHER_SIDE void find_unknowns(const strip_grid *g, grid_index first, axis_map map,
                                                int dof[STRIP]) {
    const int *block_of = g->a.table->block_of;
    if (map.axis != ALONG_ROWS) {
        first.at[map.axis] = mapped(map, first.at[map.axis]);
        const int strip = strip_of(g->a.layout, first);
        const unsigned lanes = strip == NO_STRIP ? 0 : g->unknowns[block_of[strip]];
        for (int lane = 0; lane < STRIP; lane++)
            dof[lane] = lanes >> lane & 1 ? strip * STRIP + lane : NO_UNKNOWN;
        return;
    }
    grid_index node = first;
    for (int lane = 0, strip = NO_STRIP, before = -1; lane < STRIP; lane++) {
        const int row = node.at[ALONG_ROWS] = mapped(map, first.at[ALONG_ROWS] + lane);
        if (row < 0 || before < 0 || row / STRIP != before / STRIP)
            strip = strip_of(g->a.layout, node);
        const bool found = strip != NO_STRIP && holds_unknown(g, strip * STRIP + row % STRIP);
        dof[lane] = found ? strip * STRIP + row % STRIP : NO_UNKNOWN;
        before = row;
    }
}

/* Of the fine nodes that a coarse strip keeps, or of those `shift` planes on from them. */
static inline ON_EITHER_SIDE void find_fine_unknowns(const semicoarsening *step, int strip,
                                                     int shift, int dof[STRIP]) {
    find_unknowns(step->fine, step->coarse->layout.position[strip],
                  (axis_map){step->axis, step->planes->count, step->planes->kept, shift}, dof);
}

static inline ON_EITHER_SIDE unsigned unknowns_in(const strip_block *block) {
    unsigned lanes = 0;
    for (size_t lane = 0; lane < STRIP; lane++)
        lanes |= (unsigned)(block_diagonal(block, lane) != 0) << lane;
    return lanes;
}

static inline ON_EITHER_SIDE void round_block(const strip_block *block, smoother_block *to) {
    double diagonal[STRIP] = {0}, norm[STRIP] = {0};
    for (int k = 0; k < STENCIL_POINTS; k++)
        for (int lane = 0; lane < STRIP; lane++) {
            const double entry = block->entry[k][lane];
            to->entry[k][lane] = (float)entry;
            diagonal[lane] += k == STENCIL_CENTRE ? entry : -entry;
            norm[lane] += k == STENCIL_CENTRE ? 0 : fabs(entry);
        }
    for (int lane = 0; lane < STRIP; lane++)
        to->inverse_l1[lane] =
            diagonal[lane] != 0 ? (float)(1 / (norm[lane] + fabs(diagonal[lane]))) : 0;
}

typedef struct {
    float across[3][STRIP]; /* the coupling across each axis, over the greater of the other two */
    float least[3];
} block_strength;

/* What leaks away needs no interpolating. An empty lane gives NaN, which loses every comparison. */
static inline ON_EITHER_SIDE block_strength measure_block(const strip_block *block) {
    double side[3][3][STRIP] = {{{0}}}, coupling[3];
    for (int k = 0; k < STENCIL_POINTS; k++)
        for (int axis = 0; axis < 3; axis++)
            for (int lane = 0; lane < STRIP; lane++)
                side[axis][k / stencil_stride(axis) % 3][lane] -= block->entry[k][lane];
    block_strength s = {{{0}}, {FLT_MAX, FLT_MAX, FLT_MAX}};
    for (int lane = 0; lane < STRIP; lane++) {
        for (int axis = 0; axis < 3; axis++)
            coupling[axis] =
                at_least_zero(side[axis][0][lane]) + at_least_zero(side[axis][2][lane]);
        for (int axis = 0; axis < 3; axis++) {
            const double one = coupling[(axis + 1) % 3], other = coupling[(axis + 2) % 3];
            const double ratio =
                (coupling[axis] + at_least_zero(block->entry[STENCIL_CENTRE][lane])) /
                (one > other ? one : other);
            s.across[axis][lane] = ratio < FLT_MAX ? (float)ratio : FLT_MAX;
            s.least[axis] =
                s.across[axis][lane] < s.least[axis] ? s.across[axis][lane] : s.least[axis];
        }
    }
    return s;
}

enum { PLANE_POINTS = 9, PLANE_CENTRE = 4 };

/* Point v of the stencil's middle plane across an axis. */
static inline ON_EITHER_SIDE int point_in_plane(int axis, int v) {
    return STENCIL_CENTRE + (v % 3 - 1) * stencil_stride((axis + 1) % 3) +
           (v / 3 - 1) * stencil_stride((axis + 2) % 3);
}

static inline ON_EITHER_SIDE bool drops(const semicoarsening *step, grid_index first, int lane) {
    return is_dropped(step->planes, first.at[step->axis] + (step->axis == ALONG_ROWS ? lane : 0),
                      step->fine->a.layout->size.at[step->axis]);
}

static inline ON_EITHER_SIDE void read_side(const semicoarsening *step, int strip, int shift,
                                            kept_side side[STRIP]) {
    const strip_matrix *a = &step->fine->a;
    const strip_block *block = &a->block[a->table->block_of[strip]];
    int dof[STRIP];
    double coupling[STRIP] = {0};
    find_unknowns(step->fine, a->layout->position[strip],
                  (axis_map){step->axis, a->layout->size.at[step->axis], NULL, shift}, dof);
    NOT_UNROLLED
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

static inline ON_EITHER_SIDE void interpolate_strip(const semicoarsening *step, int strip) {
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

/* The fine dofs of a coarse strip: [1] are kept, and [0] and [2] the dropped ones on their sides.
 */
typedef struct {
    int dof[3][STRIP];
    bool has_dropped[3][STRIP]; /* whether that plane is dropped, though it may hold no unknown */
} fine_nodes;

static inline ON_EITHER_SIDE void find_fine_nodes(const semicoarsening *step, int strip,
                                                  fine_nodes *nodes) {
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

/* Adds to a coarse row what passes through the dropped plane on one side of its kept node. */
static inline ON_EITHER_SIDE void fold_in_plane(const semicoarsening *step, int kept, int dropped,
                                                int shift, double *coarse) {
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

static inline ON_EITHER_SIDE void make_block(const semicoarsening *step, int strip,
                                             strip_block *block) {
    fine_nodes nodes;
    find_fine_nodes(step, strip, &nodes);
    for (int lane = 0; lane < STRIP; lane++) {
        const int kept = nodes.dof[1][lane];
        double row[STENCIL_POINTS] = {0};
        for (int k = 0; kept != NO_UNKNOWN && k < STENCIL_POINTS; k++)
            row[k] = block_of_dof(&step->fine->a, (size_t)kept)->entry[k][kept % STRIP];
        for (int side = 0; kept != NO_UNKNOWN && side < 3; side += 2)
            if (nodes.has_dropped[side][lane])
                fold_in_plane(step, kept, nodes.dof[side][lane], side - 1, row);
        for (int k = 0; k < STENCIL_POINTS; k++)
            block->entry[k][lane] = row[k];
    }
}

enum { PROLONGATION_TERMS = 2 };

/* These two give term n of a strip of P or P': the dof that each lane reads, and its weight. */
static inline ON_EITHER_SIDE void read_prolongation(const semicoarsening *step, int strip, int n,
                                                    int dof[STRIP], float weight[STRIP]) {
    const strip_layout *fine = step->fine->a.layout;
    const shares *share = step->share + (size_t)strip * STRIP;
    find_unknowns(step->coarse, fine->position[strip],
                  (axis_map){step->axis, fine->size.at[step->axis], step->planes->coarse, n}, dof);
    for (int lane = 0; lane < STRIP; lane++)
        weight[lane] = dof[lane] == NO_UNKNOWN ? 0
                       : n == 0                ? share[lane].behind
                                               : share[lane].ahead;
}

static inline ON_EITHER_SIDE void read_restriction(const semicoarsening *step, int strip, int n,
                                                   int dof[STRIP], float weight[STRIP]) {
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
static inline ON_EITHER_SIDE int make_term(const semicoarsening *step, bool restricts, int strip,
                                           int n, transfer_block *block) {
    int dof[STRIP], first = 0;
    if (restricts)
        read_restriction(step, strip, n, dof, block->weight);
    else
        read_prolongation(step, strip, n, dof, block->weight);
    while (first < STRIP && block->weight[first] == 0)
        first++;
    const int start = first < STRIP ? dof[first] - first : 0;
    for (int lane = 0; lane < STRIP; lane++)
        block->offset[lane] = block->weight[lane] == 0 ? lane : dof[lane] - start;
    return start;
}
