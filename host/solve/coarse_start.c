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
        for (long n = 0; n <= cells; n++)
            weight[fine->node[k] + n] =
                (axis_weight){coarse->node[k] + (int)(n * coarse_cells / cells),
                              (double)(n * coarse_cells % cells) / (double)cells};
    }
}

static double value_between(const domain *coarse, const double *u, axis_weight x, axis_weight y) {
    const double *west = u + layout_dof(&coarse->layout, x.node, y.node),
                 *east = u + layout_dof(&coarse->layout, x.node + 1, y.node);
    const double low = west[0] + x.share * (east[0] - west[0]),
                 high = west[1] + x.share * (east[1] - west[1]);
    return low + y.share * (high - low);
}

static bool interpolate(const domain *coarse, const double *from, const domain *fine, double *to,
                        int threads) {
    const grid_layout *grid = &fine->layout;
    const bool crossed = coarse->grid.transposed != fine->grid.transposed;
    axis_weight *of_line = array_new((size_t)grid->lines + (size_t)grid->rows, sizeof *of_line);
    if (!of_line)
        return false;
    axis_weight *of_row = of_line + grid->lines;
    weigh_axis(&fine->grid.x, crossed ? &coarse->grid.y : &coarse->grid.x, of_line);
    weigh_axis(&fine->grid.y, crossed ? &coarse->grid.x : &coarse->grid.y, of_row);
#pragma omp parallel for schedule(static) num_threads(threads_for(grid->dofs, threads))
    for (size_t k = 0; k < fine->node_runs.count; k++) {
        const dof_range run = fine->node_runs.item[k];
        const int line = layout_line_of(grid, run.first);
        const axis_weight x = of_line[line],
                          *y = of_row + ((ptrdiff_t)run.first - grid->line[line].origin);
        for (size_t i = 0; i < run.count; i++)
            to[run.first + i] = value_between(coarse, from, crossed ? y[i] : x, crossed ? x : y[i]);
    }
    array_free(of_line);
    return true;
}

bool start_from_coarser_grid(const solve_state *s) {
    const domain *d = &s->plan->domain;
    if (!has_stencil(d) || d->nodes < worth_coarsening || !s->settings.choice->automatic ||
        s->start.guess)
        return false;
    problem coarse = *d->problem; /* which borrows all that it points to */
    coarse.refinement -= d->nodes < worth_more ? 2 : 3;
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
