#include "host/solve/state.h"

#include "host/solve/aside.h"
#include "host/solve/figures.h"
#include "host/support/clock.h"
#include "kernels/cpu/cpu.h"
#include "kernels/memory.h"
#include "kernels/threads.h"

enum { MOST_NODES_REHEARSED = 300000 };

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
    system->may_use_device =
        system->be->ops->device && s->settings.choice->options.assembly != ASSEMBLY_HOST;
    system->copies = NULL;
    /* A device has its own b and correction. */
    arrays_touch((void *[]){s->result->temperature, s->b, s->correction},
                 system->be->ops->device ? 1 : 2 + !!s->correction, length * sizeof(double),
                 system->be->threads);
    temperature_range *known = &s->solver.known;
    for (size_t k = 0; k < system->domain->constraints.count; k++)
        *known = (temperature_range){fmin(known->min, system->dirichlet[k]),
                                     fmax(known->max, system->dirichlet[k])};
    if (s->plan->traits.has_elements && !system->domain->problem->analysis.transient)
        s->solver.ambient = (temperature_range){s->plan->traits.least, s->plan->traits.most};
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

void fill_vector(const solve_state *s, double value, const double *by_dof, vector u) {
    const domain *d = s->system->domain;
    backend *be = backend_of(&s->solver);
    if (be->ops->device && !by_dof && d->node_runs.count > 0) {
        be->ops->device->fill(be, d->node_runs.item, d->node_runs.count, value, u);
        return;
    }
    fill_nodes(s, value, by_dof);
    be->ops->store(be, s->result->temperature, u);
}

void show_constrained(const solve_state *s, bool shown) {
    for (size_t k = 0; k < s->system->domain->constraints.count; k++)
        s->result->temperature[s->system->constrained[k]] = shown ? s->system->dirichlet[k] : 0;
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
    s.system->is_rehearsal = settings.is_rehearsal;
    r->warnings = planned->warnings;
    charge_time(&s, &r->timing.assembly);
    ok = ok && (!settings.is_rehearsal || !s.system->ops->rehearse ||
                s.system->ops->rehearse(s.system, f));
    if (!settings.is_rehearsal || transient)
        ok = ok && (transient                    ? solve_transient
                    : planned->traits.is_thermal ? solve_steady
                                                 : solve_algebraic)(&s, f);
    charge_time(&s, &r->timing.solve);
    if (ok && s.system->warnings)
        warn_of_all(&r->warnings, s.system->warnings);
    if (ok && !settings.is_rehearsal)
        add_warnings_of_solve(&s);
    r->assembled_on_device = s.system->has_used_device;
    linear_close(&s.solver);
    ok = ok && (settings.is_rehearsal || add_reports(&s, f));
    if (!ok || s.system == &own)
        system_close(s.system);
    array_free(s.b);
    array_free(s.correction);
    return ok;
}

bool rehearse(plan *planned, fault *f) {
    if (!planned->traits.has_elements || planned->domain.nodes > MOST_NODES_REHEARSED)
        return true;
    solver_choice choice = planned->solver;
    choice.options.threads = 1;
    result r;
    const bool ok = analyse(planned,
                            (solve_settings){.choice = &choice,
                                             .backends = cpu_backends(cpu_tuned_kernels(0)),
                                             .is_rehearsal = true},
                            (head_start){0}, &r, f);
    warn_of_all(&planned->warnings, &r.warnings);
    result_free(&r);
    return ok;
}
