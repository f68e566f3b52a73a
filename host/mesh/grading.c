/* A tensor grid whose lines lie where they are wanted. */
#include "host/mesh/changes.h"

bool lines_of_grid(const domain *d, int refinement, mesh_changes *changes) {
    bool ok = true;
    for (int a = 0; a < d->dimension; a++) {
        const axis *along = grid_axis(&d->grid, a);
        number_list *lines = &changes->lines[a];
        lines->count = 0;
        for (int k = 0; k < along->intervals; k++) {
            const double own = (double)(along->node[k + 1] - along->node[k]) / d->order;
            const int cells = axis_is_gap(along, k) ? 1 : (int)ceil(ldexp(own, refinement));
            for (int i = 0; ok && i < cells; i++)
                ok = LIST_PUSH(lines, k + (double)i / cells);
        }
        ok = ok && LIST_PUSH(lines, along->intervals);
    }
    return ok;
}

/* `first` receives the new index of each old edge. */
static void grade_axis(const axis *old, const number_list *lines, int cells, const axis *graded,
                       int *first) {
    for (int n = 0; n <= graded->intervals; n++) {
        const int k = (int)lines->item[n];
        const double share = lines->item[n] - k;
        graded->edge[n] =
            old->edge[k] + (share > 0 ? share * (old->edge[k + 1] - old->edge[k]) : 0);
        if (share == 0)
            first[k] = n;
        if (n < graded->intervals)
            graded->node[n + 1] = graded->node[n] + (axis_is_gap(old, k) ? 1 : cells);
    }
}

/* The new patches in an old one; or with an axis for `normal`, the new sides in an old one. */
static index_box parts_of(int *const first[3], grid_index old, int normal) {
    index_box parts;
    for (int a = 0; a < 3; a++) {
        parts.low.at[a] = first[a] ? first[a][old.at[a]] : 0;
        parts.high.at[a] = a == normal || !first[a] ? parts.low.at[a] + 1 : first[a][old.at[a] + 1];
    }
    return parts;
}

static bool copy_contents(const tensor_grid *old, int *const first[3], tensor_grid *graded) {
    const index_box patches = all_patches(old);
    FOR_EACH_IN_BOX (i, patches) {
        const index_box parts = parts_of(first, i, NO_AXIS);
        FOR_EACH_IN_BOX (part, parts)
            *patch_entry(graded, part) = *patch_entry(old, i);
    }
    for (size_t k = 0; k < old->sides.count; k++) {
        const patch_side side = old->sides.item[k];
        const index_box parts = parts_of(first, side.corner, side.normal);
        FOR_EACH_IN_BOX (part, parts)
            if (!LIST_PUSH(&graded->sides, ((patch_side){part, side.normal, side.surface})))
                return false;
    }
    return true;
}

bool grade_grid(domain *d) {
    const number_list *lines = d->problem->changes->lines;
    const int cells = d->order * (int)ceil(exp2(d->problem->refinement));
    grid_index intervals = {{0}};
    int *first[3] = {0};
    tensor_grid graded;
    for (int a = 0; a < d->dimension; a++)
        intervals.at[a] = (int)lines[a].count - 1;
    bool ok = grid_init(&graded, d->dimension, intervals);
    for (int a = 0; ok && a < d->dimension; a++) {
        const axis *old = own_axis(&d->grid, a);
        ok = (first[a] = calloc((size_t)old->intervals + 1, sizeof(int))) != NULL;
        if (ok)
            grade_axis(old, &lines[a], cells, own_axis(&graded, a), first[a]);
    }
    ok = ok && copy_contents(&d->grid, first, &graded);
    for (int a = 0; a < 3; a++)
        free(first[a]);
    grid_free(&d->grid);
    d->grid = graded;
    return ok;
}
