/* A first guess for Newton's method on a fine grid: the answer on a far coarser one, which costs
 * next to nothing. The fine grid then needs one Jacobian, and little more than a linear solve.
 * A device goes without it: a few more Newton steps there spare the host a solve of its own. */
#include "host/mesh/transfer.h"
#include "host/solve/state.h"
#include "kernels/cpu/cpu.h"

/* From these counts of nodes, the cells are doubled twice and three times. */
static const double worth_coarsening = 15000, worth_more = 100000;

bool start_from_coarser_grid(const solve_state *s) {
    const domain *d = &s->plan->domain;
    if (!is_on_grid(d) || d->nodes < worth_coarsening || !s->settings.choice->automatic ||
        s->start.guess || s->system->may_use_device)
        return false;
    problem coarse = *d->problem; /* which borrows all that it points to */
    coarse.refinement -= d->nodes < worth_more || d->dimension == 3 ? 2 : 3;
    coarse.solver = s->settings.choice->asked;
    coarse.study.present = coarse.wants_system = coarse.wants_condition_number = false;
    coarse.probes.count = 0;
    coarse.views.level = ROUGH_VIEWS;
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
                    transfer_field(&planned.domain, found.temperature, d, s->result->temperature,
                                   backend_of(&s->solver)->threads);
    result_free(&found);
    plan_free(&planned);
    return ok;
}
