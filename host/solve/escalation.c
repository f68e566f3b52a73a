/* A linear system of which nothing is known but its entries. With `auto`, a solver that fails hands
 * over to a stronger one. */
#include "host/precond/matching.h"
#include "host/solve/figures.h"
#include "host/solve/state.h"
#include "host/support/text.h"

#include <string.h>

typedef struct {
    const krylov_method *method;
    const precond_type *preconditioner;
    long restart, fill;
} attempt;

static const attempt attempts[] = {
    {.method = &method_cg, .preconditioner = &precond_amg},
    {.method = &method_bicgstab, .preconditioner = &precond_ilu0},
    {&method_gmres, &precond_ilut, 50, 10},
    {&method_gmres, &precond_ilut, 100, 60},
    {&method_gmres, &precond_ilut, 200, 1000},
};
enum { ATTEMPTS = sizeof attempts / sizeof *attempts, ITERATIONS_AN_ATTEMPT = 2000 };

static bool try_solver(solve_state *s, linear_system system, fault *f) {
    const solver_options *options = &s->settings.choice->options;
    const goal aim = goal_of(options);
    result *r = s->result;
    linear_close(&s->solver);
    r->residuals.count = 0;
    for (size_t p = 0; p < dof_count(r->domain); p++)
        r->temperature[p] = s->start.guess                  ? s->start.guess[p]
                            : isnan(options->initial_guess) ? 0
                                                            : options->initial_guess;
    if (!open_solver(s, f) || !operators_set(&s->solver.operators, system, false, f) ||
        !operators_prepare(&s->solver.operators, f))
        return false;
    linear_store(&s->solver);
    charge_time(s, &r->timing.setup);
    s->solver.known = (temperature_range){0, 0}; /* the error is judged against the size of x */
    krylov_begin(&s->solver.run);
    const bool ok = linear_reach(&s->solver, aim, f) && linear_collect(&s->solver, aim, f);
    charge_time(s, &r->timing.solve);
    r->solver = linear_report(&s->solver);
    r->range = range_of_nodes(r->domain, r->temperature);
    return ok;
}

static bool fits(const solve_state *s, const attempt *next) {
    return 16.0 * (double)next->restart * s->plan->domain.dofs < s->settings.memory / 2;
}

static bool try_in_turn(solve_state *s, linear_system system, solver_choice *choice, fault *f) {
    const solver_options asked = choice->options;
    const traits *kind = &s->plan->traits;
    for (int k = kind->nonsymmetric || kind->mixed_diagonal;; k++) {
        const attempt *now = &attempts[k];
        const bool is_last = k + 1 == ATTEMPTS || !fits(s, now + 1);
        choice->options.method = now->method;
        choice->options.preconditioner = choice->strong = now->preconditioner;
        choice->options.restart = now->restart ? now->restart : asked.restart;
        choice->options.fill = now->fill ? now->fill : asked.fill;
        choice->options.max_iterations = asked.max_iterations > ITERATIONS_AN_ATTEMPT && !is_last
                                             ? ITERATIONS_AN_ATTEMPT
                                             : asked.max_iterations;
        const bool ran = try_solver(s, system, f);
        const stop_reason reason = ran ? s->solver.reason : STOP_BREAKDOWN;
        if (is_last || (!ran && f->kind != FAULT_BAD_PROBLEM) || reason == STOP_TOLERANCE ||
            reason == STOP_CANCELLED || reason == STOP_TIME_LIMIT)
            return ran;
        char why[REASON_SIZE];
        text_format(why, sizeof why, "%s with %s did not converge (%s), so %s with %s%s took over.",
                    now->method->name, now->preconditioner->name, stop_reason_name(reason),
                    now[1].method->name, now[1].preconditioner->name,
                    now->fill ? " and more fill" : "");
        warn(&s->result->warnings, "solver_replaced", "", "%s", why);
        monitor_tell(&s->settings.watcher,
                     (event){.kind = EVENT_RESTART, .run = s->settings.run, .text = why});
    }
}

bool solve_algebraic(solve_state *s, fault *f) {
    const domain *d = s->system->domain;
    const solver_choice *planned = s->settings.choice;
    solver_choice choice = *planned;
    linear_system system = s->system->matrix;
    csr matched = {0};
    const double *rhs = s->system->rhs;
    memcpy(s->b, rhs, dof_count(d) * sizeof(double));
    /* Equations may be taken in any order: neither x nor the size of the residual changes. */
    const bool reorders = s->plan->traits.zero_diagonal && !choice.options.method->needs_symmetry &&
                          choice.options.preconditioner->build &&
                          !choice.options.preconditioner->needs_symmetry;
    bool ok = !reorders || match_rows(system.a.sparse, rhs, &matched, s->b) || OUT_OF_MEMORY(f);
    if (reorders)
        system = (linear_system){.a = {.kind = MAP_CSR, .sparse = &matched}};
    choice.nonsymmetric |= reorders;
    s->settings.choice = &choice;
    ok = ok && (choice.automatic ? try_in_turn(s, system, &choice, f) : try_solver(s, system, f));
    s->settings.choice = s->solver.settings.choice = s->solver.operators.choice = planned;
    memcpy(s->b, rhs, dof_count(d) * sizeof(double)); /* in its own order, for export */
    csr_free(&matched);
    return ok;
}
