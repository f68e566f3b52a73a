#include "host/solve/solving.h"

#include "host/solve/figures.h"
#include "host/support/clock.h"
#include "kernels/threads.h"

#include <string.h>

void charge_time(solving *s, double *account) {
    const double since = s->mark;
    s->mark = clock_seconds();
    *account += s->mark - since;
}

bool assemble_at(solving *s, instant now, fault *f) {
    const solver_choice *choice = s->settings.choice;
    charge_time(s, &s->result->timing.solve);
    if (backend_of(&s->solver))
        s->eq->threads = backend_of(&s->solver)->threads;
    if (now.temperature)
        set_fixed_nodes(s->eq, true, s->result->temperature);
    const bool ok =
        equations_assemble(s->eq, now, f) &&
        (!choice->by_elements ||
         equations_by_elements(s->eq, now, choice->options.ordering == ORDER_NATURAL, f));
    set_fixed_nodes(s->eq, false, s->result->temperature);
    charge_time(s, &s->result->timing.assembly);
    return ok;
}

bool open_solver(solving *s, fault *f) {
    const equations *eq = s->eq;
    if (!linear_open(&s->solver, dof_count(eq->domain), eq->b, s->result->temperature, s->settings,
                     f))
        return false;
    temperature_range *known = &s->solver.known;
    for (size_t k = 0; k < eq->domain->constraints.count; k++)
        *known = (temperature_range){fmin(known->min, eq->held[k]), fmax(known->max, eq->held[k])};
    s->solver.run.history = &s->result->residuals;
    return true;
}

bool present_matrix(solving *s, fault *f) {
    const bool may_change = s->plan->traits.nonlinear || s->eq->domain->problem->analysis.transient;
    return operators_set(&s->solver.operators,
                         equations_system(s->eq, s->settings.choice->by_elements), may_change, f);
}

void fill_unknowns(const solving *s, double value, const double *by_dof) {
    const domain *d = s->eq->domain;
#pragma omp parallel for schedule(static) num_threads(threads_for(dof_count(d), s->eq->threads))
    for (size_t k = 0; k < d->node_runs.count; k++) {
        const dof_range run = d->node_runs.item[k];
        for (size_t p = run.first; p < run.first + run.count; p++)
            s->result->temperature[p] = by_dof ? by_dof[p] : value;
    }
    set_fixed_nodes(s->eq, false, s->result->temperature);
}

static void add_warnings_of_solve(const solving *s) {
    static const char *const causes[] = {
        [STOP_ITERATION_LIMIT] = "it reached its limit of iterations",
        [STOP_TIME_LIMIT] = "it reached solver.time_limit",
        [STOP_STAGNATED] = "the residual stopped falling, as it does below what rounding allows",
        [STOP_BREAKDOWN] = "the method broke down",
        [STOP_DIVERGED] = "the method diverged",
        [STOP_CANCELLED] = "it was cancelled",
    };
    result *r = s->result;
    const bool is_heat = s->plan->traits.is_thermal;
    const double error = r->solver.error_estimate, shift = s->solver.operators.chosen.built.shift;
    const temperature_range span = {fmin(r->range.min, s->solver.known.min),
                                    fmax(r->range.max, s->solver.known.max)};
    if (!result_converged(r))
        warn(&r->warnings, "The solve did not converge: %s.", causes[r->solver.reason]);
    if (r->solver.newton_iterations > 0 && r->solver.reason == STOP_STAGNATED &&
        r->solver.relative_residual > 1e-8)
        warn(&r->warnings,
             "Newton's method found no solution. There may be none; or a property changes too "
             "steeply for the cells or the time steps, which must then be smaller.");
    if (error > error_allowed(span, 1e-3))
        warn(&r->warnings,
             "The estimated error is %.3g%s, more than a thousandth of the %.4g%s span.%s", error,
             is_heat ? " K" : "", span.max - span.min, is_heat ? " K temperature" : " solution",
             result_converged(r) ? " Lower solver.tolerance, or leave it out." : "");
    if (isnan(error) && r->solver.reason != STOP_CANCELLED)
        warn(&r->warnings, "The error could not be estimated, so do not rely on this answer.");
    if (is_heat && r->range.min < -error)
        warn(&r->warnings,
             "The lowest temperature, %.6g K, is below absolute zero. Check the signs and sizes of "
             "heat fluxes and sources.",
             r->range.min);
    if (shift > 0)
        warn(&r->warnings,
             "%s broke down on this matrix, and was factored with the diagonal raised by a share "
             "of %.2g.",
             r->solver.preconditioner->title, shift);
}

static bool add_reports(const solving *s, fault *f) {
    const problem *p = s->eq->domain->problem;
    const linear_system system = equations_system(s->eq, false);
    result *r = s->result;
    if (r->solver.reason == STOP_CANCELLED)
        return true;
    return (!p->wants_system ||
            keep_system(system.a, r->domain->rhs ? r->domain->rhs : s->eq->b, r) ||
            OUT_OF_MEMORY(f)) &&
           (!p->wants_condition_number ||
            condition_number(system, s->settings, &r->condition_number, f));
}

bool analyse(const plan *planned, solve_settings settings, head_start start, result *r, fault *f) {
    const domain *d = &planned->domain;
    const bool transient = d->problem->analysis.transient;
    const monitor *watcher = &settings.watcher;
    equations own = {0};
    if (transient || planned->traits.nonlinear)
        start.shared = NULL;
    solving s = {planned,     settings,
                 start,       start.shared ? start.shared : &own,
                 .result = r, .mark = clock_seconds()};
    const int threads = (int)settings.choice->options.threads,
              allowed =
                  watcher->threads_allowed ? watcher->threads_allowed(watcher->context) : threads;
    bool ok =
        (result_init(r, d) || OUT_OF_MEMORY(f)) &&
        (s.eq->domain || equations_init(s.eq, d, planned->traits,
                                        allowed > 0 && allowed < threads ? allowed : threads, f));
    r->warnings = planned->warnings;
    charge_time(&s, &r->timing.assembly);
    ok = ok && (transient                     ? solve_transient
                : !planned->traits.is_thermal ? solve_matrix
                                              : solve_steady)(&s, f);
    charge_time(&s, &r->timing.solve);
    if (ok)
        add_warnings_of_solve(&s);
    linear_close(&s.solver);
    ok = ok && add_reports(&s, f);
    if (!ok || s.eq == &own)
        equations_free(s.eq);
    return ok;
}
