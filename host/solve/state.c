#include "host/solve/state.h"

#include "host/solve/aside.h"
#include "host/solve/figures.h"
#include "host/support/clock.h"
#include "kernels/memory.h"
#include "kernels/threads.h"

void charge_time(solve_state *s, double *account) {
    const double since = s->mark;
    s->mark = clock_seconds();
    *account += s->mark - since;
}

bool open_solver(solve_state *s, fault *f) {
    heat_system *system = s->system;
    const size_t length = dof_count(system->domain);
    if (!linear_open(&s->solver, length, s->b,
                     s->correction ? s->correction : s->result->temperature, s->settings, f))
        return false;
    system->be = backend_of(&s->solver);
    arrays_touch((void *[]){s->b, s->result->temperature, s->correction}, 2 + !!s->correction,
                 length * sizeof(double), system->be->threads);
    temperature_range *known = &s->solver.known;
    for (size_t k = 0; k < system->domain->constraints.count; k++)
        *known = (temperature_range){fmin(known->min, system->dirichlet[k]),
                                     fmax(known->max, system->dirichlet[k])};
    s->solver.run.history = &s->result->residuals;
    return true;
}

bool present_matrix(solve_state *s, vector u, linearization wanted, fault *f) {
    heat_system *system = s->system;
    const solver_choice *choice = s->settings.choice;
    wanted.by_elements = choice->by_elements;
    wanted.natural_order = choice->options.ordering == ORDER_NATURAL;
    charge_time(s, &s->result->timing.solve);
    if (!system->ops->jacobian(system, u, wanted, f))
        return false;
    charge_time(s, &s->result->timing.assembly);
    if (s->solver.run.space.a && s->presented == system->matrices)
        return true;
    s->presented = system->matrices;
    return operators_set(&s->solver.operators, system->matrix,
                         system->traits.nonlinear || system->domain->problem->analysis.transient,
                         f);
}

void fill_nodes(const solve_state *s, double value, const double *by_dof) {
    const domain *d = s->system->domain;
#pragma omp parallel for schedule(static)                                                          \
    num_threads(threads_for(dof_count(d), backend_of(&s->solver)->threads))
    for (size_t k = 0; k < d->node_runs.count; k++) {
        const dof_range run = d->node_runs.item[k];
        for (size_t p = run.first; p < run.first + run.count; p++)
            s->result->temperature[p] = by_dof ? by_dof[p] : value;
    }
}

void show_constrained(const solve_state *s, bool shown) {
    for (size_t k = 0; k < s->system->domain->constraints.count; k++)
        s->result->temperature[s->system->constrained[k]] = shown ? s->system->dirichlet[k] : 0;
}

static void add_warnings_of_solve(const solve_state *s) {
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
        warn(&r->warnings, "not_converged", "", "The solve did not converge: %s.",
             causes[r->solver.reason]);
    if (r->solver.newton_iterations > 0 && r->solver.reason == STOP_STAGNATED &&
        r->solver.relative_residual > 1e-8)
        warn(&r->warnings, "no_solution_found", "",
             "Newton's method found no solution. There may be none; or a property changes too "
             "steeply for the cells or the time steps, which must then be smaller.");
    if (error > error_allowed(span, 1e-3))
        warn(&r->warnings, "large_iteration_error", "",
             "The estimated error is %.3g%s, more than a thousandth of the %.4g%s span.%s", error,
             is_heat ? " K" : "", span.max - span.min, is_heat ? " K temperature" : " solution",
             result_converged(r) ? " Lower solver.tolerance, or leave it out." : "");
    if (isnan(error) && r->solver.reason != STOP_CANCELLED)
        warn(&r->warnings, "error_unknown", "",
             "The error could not be estimated, so do not rely on this answer.");
    if (is_heat && r->range.min < -error)
        warn(&r->warnings, "below_absolute_zero", "/model",
             "The lowest temperature, %.6g K, is below absolute zero. Check the signs and sizes of "
             "heat fluxes and sources.",
             r->range.min);
    if (shift > 0)
        warn(&r->warnings, "factors_shifted", "",
             "%s broke down on this matrix, and was factored with the diagonal raised by a share "
             "of %.2g.",
             r->solver.preconditioner->title, shift);
}

static bool add_reports(const solve_state *s, fault *f) {
    const problem *p = s->system->domain->problem;
    const linear_system system = assembled_form(s->system->matrix);
    result *r = s->result;
    if (r->solver.reason == STOP_CANCELLED)
        return true;
    return (!p->wants_system || keep_system(system.a, s->b, r) || OUT_OF_MEMORY(f)) &&
           (!p->wants_condition_number ||
            condition_number(system, s->settings, &r->condition_number, f));
}

bool analyse(const plan *planned, solve_settings settings, head_start start, result *r, fault *f) {
    const domain *d = &planned->domain;
    const bool transient = d->problem->analysis.transient, nonlinear = planned->traits.nonlinear;
    heat_system own = {0};
    solve_state s = {.plan = planned,
                     .settings = settings,
                     .start = start,
                     .system = start.shared && !transient && !nonlinear ? start.shared : &own,
                     .result = r,
                     .mark = clock_seconds()};
    s.b = array_new(dof_count(d), sizeof(double));
    s.correction = nonlinear ? array_new(dof_count(d), sizeof(double)) : NULL;
    bool ok =
        ((result_init(r, d) && s.b && (s.correction || !nonlinear)) || OUT_OF_MEMORY(f)) &&
        (s.system->domain || system_open(s.system, model_of(d)->equations, d, planned->traits, f));
    r->warnings = planned->warnings;
    charge_time(&s, &r->timing.assembly);
    ok = ok && (transient                    ? solve_transient
                : planned->traits.is_thermal ? solve_steady
                                             : solve_algebraic)(&s, f);
    charge_time(&s, &r->timing.solve);
    if (ok)
        add_warnings_of_solve(&s);
    linear_close(&s.solver);
    ok = ok && add_reports(&s, f);
    if (!ok || s.system == &own)
        system_close(s.system);
    array_free(s.b);
    array_free(s.correction);
    return ok;
}
