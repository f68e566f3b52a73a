/* A first guess for Newton's method on a fine grid: the answer on a far coarser one, which costs
 * next to nothing. The fine grid then needs one Jacobian, and little more than a linear solve. */
#include "host/solve/state.h"
#include "kernels/cpu/cpu.h"
#include "kernels/memory.h"
#include "kernels/threads.h"

/* From these counts of nodes, the cells are doubled twice and three times. */
static const double worth_coarsening = 15000, worth_more = 100000;

typedef struct {
    int node;     /* of the coarse axis, at or before a node of the fine one */
    double share; /* of the next */
} axis_weight;

/* Both axes have the same intervals. */
static void weigh_axis(const axis *fine, const axis *coarse, axis_weight *weight) {
    for (int k = 0; k < fine->intervals; k++) {
        const long cells = fine->node[k + 1] - fine->node[k],
                   coarse_cells = coarse->node[k + 1] - coarse->node[k];
        for (long n = 0; n <= cells && cells > 0; n++)
            weight[fine->node[k] + n] =
                (axis_weight){coarse->node[k] + (int)(n * coarse_cells / cells),
                              (double)(n * coarse_cells % cells) / (double)cells};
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

bool start_from_coarser_grid(const solve_state *s) {
    const domain *d = &s->plan->domain;
    if (!is_on_grid(d) || d->nodes < worth_coarsening || !s->settings.choice->automatic ||
        s->start.guess)
        return false;
    problem coarse = *d->problem; /* which borrows all that it points to */
    coarse.refinement -= d->nodes < worth_more || d->dimension == 3 ? 2 : 3;
    coarse.solver = s->settings.choice->asked;
    coarse.study.present = coarse.wants_system = coarse.wants_condition_number = false;
    coarse.probes.count = 0;
    plan planned;
    result found = {0};
    fault ignored; /* the fine grid will meet it too, if it matters */
    solve_settings settings = s->settings;
    settings.choice = &planned.solver;
    settings.watcher.tell = NULL;
    settings.backends = cpu_backends(cpu_tuned_kernels(0));
    settings.distrusted = false;
    const bool ok = plan_problem(&coarse, s->plan->available, &planned, &ignored) &&
                    planned.domain.nodes < d->nodes / 2 &&
                    analyse(&planned, settings, (head_start){0}, &found, &ignored) &&
                    result_converged(&found) &&
                    interpolate(&planned.domain, found.temperature, d, s->result->temperature,
                                backend_of(&s->solver)->threads);
    result_free(&found);
    plan_free(&planned);
    return ok;
}
