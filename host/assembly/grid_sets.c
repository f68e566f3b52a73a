/* The cells of a tensor grid, in runs up its lines. Set k is that of material k. */
#include "host/assembly/sets.h"
#include "host/mesh/grid.h"

/* Within rounding, as when the edges of blocks lie on an even grid. */
static bool has_same_cells(const axis *a, int first, int other) {
    return fabs(axis_spacing(a, other) - axis_spacing(a, first)) <= 1e-13 * axis_spacing(a, first);
}

static element_run run_at(const domain *d, grid_index patch, grid_index lowest, int cells) {
    element_run run = {.set = *patch_entry(&d->grid, patch),
                       .count = cells,
                       .line = lowest.at[0],
                       .row = lowest.at[1]};
    for (int a = 0; a < d->dimension; a++) {
        run.corner[a] = axis_coordinate(own_axis(&d->grid, a), lowest.at[a]);
        run.size[a] = axis_spacing(own_axis(&d->grid, a), patch.at[a]);
    }
    const int lines = d->dimension == 2 ? 2 : 4;
    for (int n = 0; n < lines; n++)
        run.start[n] =
            grid_dof(d, moved_along(moved_along(lowest, ALONG_LINES, n % 2), ALONG_PLANES, n / 2));
    run.low = run.start[0];
    run.high = run.start[lines - 1] + cells;
    return run;
}

/* The runs of one column of cells. `count` numbers those of each material. */
static void add_column(heat_form *form, const domain *d, int line, int plane, int *count) {
    const tensor_grid *g = &d->grid;
    grid_index patch = {
        {axis_interval(&g->x, line), 0, d->dimension == 3 ? axis_interval(&g->z, plane) : 0}};
    for (int next = 1; patch.at[1] < g->y.intervals; patch.at[1] = next++) {
        const int index = patch_material(g, patch);
        if (index == NO_MATERIAL)
            continue;
        while (patch_material(g, (grid_index){{patch.at[0], next, patch.at[2]}}) == index &&
               has_same_cells(&g->y, patch.at[1], next))
            next++;
        for (int row = g->y.node[patch.at[1]], end = g->y.node[next]; row < end; row += MAX_RUN) {
            element_run run = run_at(d, patch, (grid_index){{line, row, plane}},
                                     end - row < MAX_RUN ? end - row : MAX_RUN);
            run.first = count[index];
            count[index] += run.count;
            form->failed = form->failed || !LIST_PUSH(&form->runs, run);
        }
    }
}

void add_grid_cells(domain_form *own, const domain *d) {
    const tensor_grid *g = &d->grid;
    int *count = form_array(&own->form, d->material_count, sizeof(int));
    element_set set = {.basis = basis_of(own, d, grid_element(d, d->dimension)),
                       .radial_axis = d->axisymmetric ? swapped_axis(g->row_axis, 0) : NO_AXIS};
    own->form.row_axis = g->row_axis;
    for (int plane = 0; plane == 0 || plane < axis_cells(&g->z); plane++)
        for (int line = 0; !own->form.failed && line < axis_cells(&g->x); line++)
            add_column(&own->form, d, line, plane, count);
    for (int k = 0; !own->form.failed && k < (int)d->material_count; k++) {
        set.count = count[k];
        if (count[k] > 0)
            add_cell_set(own, d, set, k);
        else
            add_set(own, set, NO_NOTES);
    }
}
