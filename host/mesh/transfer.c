#include "host/mesh/transfer.h"

#include "kernels/memory.h"
#include "kernels/threads.h"

typedef struct {
    int node;     /* of the coarse axis, at or before a node of the fine one */
    double share; /* of the next */
} axis_weight;

/* Both axes have the edges of the body and its gaps, at the very same coordinates. */
static void weigh_axis(const axis *fine, const axis *coarse, axis_weight *weight) {
    const int last = axis_cells(coarse);
    double before = NAN;
    for (int n = 0, c = 0; n <= axis_cells(fine); n++) {
        const double at = axis_coordinate(fine, n);
        c += at == before && c < last;
        while (c < last && axis_coordinate(coarse, c) < at && axis_coordinate(coarse, c + 1) <= at)
            c++;
        const double low = axis_coordinate(coarse, c);
        weight[n] = (axis_weight){
            c, at > low && c < last ? (at - low) / (axis_coordinate(coarse, c + 1) - low) : 0};
        before = at;
    }
}

/* `at` is along the coarse grid's axes. It goes on from axis a, where the node has come so far. */
static double value_between(const domain *coarse, const double *u, const axis_weight *at, int a,
                            grid_index node) {
    if (a >= MAX_DIMENSION || a == coarse->dimension)
        return u[grid_dof(coarse, node)];
    node.at[a] = at[a].node;
    const double low = value_between(coarse, u, at, a + 1, node);
    return at[a].share == 0
               ? low
               : low + at[a].share *
                           (value_between(coarse, u, at, a + 1, moved_along(node, a, 1)) - low);
}

/* Along a line of the fine grid, each coarse row's value is found once. */
static void interpolate_run(const domain *coarse, const double *from, const domain *fine,
                            axis_weight *const weights[3], dof_range run, double *to) {
    const grid_index first = grid_node_of(fine, run.first);
    const int rows_along = swapped_axis(coarse->grid.row_axis, fine->grid.row_axis);
    axis_weight at[3];
    double ends[2] = {0, 0};
    for (int a = 0; a < 3; a++)
        at[swapped_axis(coarse->grid.row_axis, swapped_axis(fine->grid.row_axis, a))] =
            weights[a][first.at[a]];
    for (int i = 0, known = -2; i < (int)run.count; i++) {
        const axis_weight row = weights[ALONG_ROWS][first.at[ALONG_ROWS] + i];
        for (; known < row.node + (row.share > 0); known = at[rows_along].node) {
            at[rows_along] = (axis_weight){known < row.node ? row.node : known + 1, 0};
            ends[at[rows_along].node % 2] = value_between(coarse, from, at, 0, (grid_index){{0}});
        }
        to[run.first + (size_t)i] =
            ends[row.node % 2] + row.share * (ends[!(row.node % 2)] - ends[row.node % 2]);
    }
}

static bool interpolate(const domain *coarse, const double *from, const domain *fine, double *to,
                        int threads) {
    axis_weight *weights[3];
    bool ok = true;
    for (int a = 0; a < 3; a++) {
        const axis *along = own_axis(&fine->grid, a);
        ok &= (weights[a] = array_new((size_t)axis_cells(along) + 1, sizeof **weights)) != NULL;
        if (weights[a])
            weigh_axis(along, grid_axis(&coarse->grid, swapped_axis(fine->grid.row_axis, a)),
                       weights[a]);
    }
#pragma omp parallel for schedule(static) num_threads(threads_for(dof_count(fine), threads))
    for (size_t k = 0; k < (ok ? fine->node_runs.count : 0); k++)
        interpolate_run(coarse, from, fine, weights, fine->node_runs.item[k], to);
    for (int a = 0; a < 3; a++)
        array_free(weights[a]);
    return ok;
}

/* A new node takes the mean of the old ones in a cell that it belongs to, or failing those of its
 * neighbours. */
static void extend_to_new_nodes(const domain *old, const double *from, const domain *d,
                                double *to) {
    const cell_list *cells = &d->mesh.cells;
    for (size_t node = 0; node < dof_count(d); node++)
        to[dof_of_node(d, node)] = node < dof_count(old) ? from[dof_of_node(old, node)] : NAN;
    double mean = from[0];
    for (size_t k = 0; k < cells->cells.count; k++) {
        const int *dof = nodes_of(cells, k);
        double sum = 0, known = 0;
        for (int i = 0; i < nodes_in(cells, k); i++) {
            sum += isnan(to[dof[i]]) ? 0 : to[dof[i]];
            known += !isnan(to[dof[i]]);
        }
        mean = known > 0 ? sum / known : mean;
        for (int i = 0; i < nodes_in(cells, k); i++)
            to[dof[i]] = isnan(to[dof[i]]) ? mean : to[dof[i]];
    }
}

bool transfer_field(const domain *old, const double *from, const domain *d, double *to,
                    int threads) {
    if (d->grid.patch || d->shape != SHAPE_CELLS)
        return is_on_grid(old) && is_on_grid(d) && interpolate(old, from, d, to, threads);
    extend_to_new_nodes(old, from, d, to);
    return true;
}
