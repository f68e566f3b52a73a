/* Which planes a level of a solid grid hands on, by the rule of multigrid_coarsen.c. */
#include "host/precond/strip_multigrid.h"
#include "kernels/memory.h"

#include <float.h>

/* Lower than this, algebraic multigrid does better. */
static const double least_threshold = 0.05;
/* The threshold is lowered until no more than this share of the grid is kept. */
static const double most_kept = 0.7;

static void lower_to(float *least, float value) {
    *least = value < *least ? value : *least;
}

static bool measure_planes(const strip_matrix *a, float *const strength[3]) {
    block_strength *of_block = array_unset((size_t)a->table->blocks, sizeof *of_block);
    if (!of_block)
        return false;
    for (int b = 0; b < a->table->blocks; b++)
        of_block[b] = measure_block(&a->block[b]);
    for (int s = 0; s < a->layout->strips; s++) {
        const block_strength *own = &of_block[a->table->block_of[s]];
        const int *at = a->layout->position[s].at;
        lower_to(&strength[ALONG_LINES][at[ALONG_LINES]], own->least[ALONG_LINES]);
        lower_to(&strength[ALONG_PLANES][at[ALONG_PLANES]], own->least[ALONG_PLANES]);
        for (int lane = 0; lane < STRIP; lane++)
            lower_to(&strength[ALONG_ROWS][at[ALONG_ROWS] + lane], own->across[ALONG_ROWS][lane]);
    }
    array_free(of_block);
    return true;
}

double share_kept(const strip_grid *g, const coarsening planes[3]) {
    double share = 1;
    for (int axis = 0; axis < 3; axis++)
        share *= (double)planes[axis].count / g->a.layout->size.at[axis];
    return share;
}

bool choose_coarse_planes(const strip_grid *g, backend *device, coarsening planes[3]) {
    const int *size = g->a.layout->size.at;
    float *strength[3];
    bool ok = true;
    for (int axis = 0; axis < 3; axis++) {
        strength[axis] = array_unset((size_t)size[axis] + STRIP, sizeof(float));
        ok = coarsening_init(&planes[axis], size[axis]) && strength[axis] && ok;
        for (int i = 0; ok && i < size[axis] + STRIP; i++)
            strength[axis][i] = FLT_MAX;
    }
    if (ok && device)
        device->ops->device->measure_solid(device, strength);
    ok = ok && (device || measure_planes(&g->a, strength));
    for (int halvings = 0; ok && ldexp(coupling_threshold, -halvings) > least_threshold;
         halvings++) {
        for (int axis = 0; axis < 3; axis++)
            drop_alternate(strength[axis], size[axis], ldexp(coupling_threshold, -halvings),
                           &planes[axis]);
        if (share_kept(g, planes) <= most_kept)
            break;
    }
    for (int axis = 0; axis < 3; axis++)
        array_free(strength[axis]);
    return ok;
}

static void mark_kept(const void *context, int line, int plane, bool *wanted) {
    const semicoarsening *step = context;
    const strip_layout *fine = step->fine->a.layout;
    grid_index node = {{line, 0, plane}};
    if (step->axis != ALONG_ROWS)
        node.at[step->axis] = step->planes->kept[node.at[step->axis]];
    const int *start = fine->line_start + node.at[ALONG_LINES] +
                       (size_t)node.at[ALONG_PLANES] * (size_t)fine->size.at[ALONG_LINES];
    for (int s = start[0]; s < start[1]; s++) {
        const unsigned lanes = step->fine->unknowns[step->fine->a.table->block_of[s]];
        if (!lanes)
            continue;
        const int row = fine->position[s].at[ALONG_ROWS];
        const int ends[] = {row + __builtin_ctz(lanes), row + 31 - __builtin_clz(lanes)};
        for (int k = 0; k < 2; k++)
            wanted[(step->axis == ALONG_ROWS ? step->planes->coarse[ends[k]] : ends[k]) / STRIP] =
                true;
    }
}

bool lay_out_coarse_strips(const semicoarsening *step) {
    grid_index size = step->fine->a.layout->size;
    size.at[step->axis] = step->planes->count;
    return strip_layout_init(&step->coarse->layout, size, mark_kept, step);
}
