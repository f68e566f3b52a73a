#include "host/solve/integrator.h"

#include "host/krylov/pass.h"
#include "host/solve/figures.h"
#include "host/solve/reduced_basis.h"
#include "kernels/memory.h"

#include <stdlib.h>
#include <string.h>

/* Of the temperature span: what all solves together aim at when a tolerance is given. */
static const double loose_solve_accuracy = 1e-4;
/* A very short step is not asked for less than rounding leaves. */
static const double finest_stage_accuracy = 1e-11;
static const double usual_steps = 200;

bool find_rate(integrator *m, vector u, double time, vector w, fault *f) {
    const bool ok = m->system->ops->residual(m->system, u, time, 0, w, f);
    vec_scale(space_of(m), w, constant(-1), w);
    return ok;
}

bool scaling_prepare(const integrator *m, scaling *s, fault *f) {
    return s->entry || (s->entry = array_new(m->system->be->length, sizeof(double))) ||
           OUT_OF_MEMORY(f);
}

bool scaling_present(const integrator *m, scaling *s, fault *f) {
    backend *be = m->system->be;
    be->ops->map_delete(be, s->map);
    s->map = be->ops->map_new(be, (map_source){.kind = MAP_DIAGONAL, .diagonal = s->entry});
    return backend_healthy(be, f);
}

/* The errors that the solves leave add up, so each step has a share of the whole, by its length.
 * Error control starts with many very short steps. There half of the whole goes by the count
 * instead, as the terms of a series that sums to 1. */
static double share_of_step(const integrator *m, double dt) {
    const double by_length = dt / m->asked->end_time, n = usual_steps + (double)m->step;
    return m->asked->steps.count > 0 && !m->schedule.is_split
               ? by_length
               : (by_length + usual_steps / (n * (n + 1))) / 2;
}

static goal stage_goal(const integrator *m, double dt) {
    goal aim = goal_of(&m->state->settings.choice->options);
    const double whole = isnan(aim.accuracy) ? loose_solve_accuracy : aim.accuracy;
    aim.accuracy = fmax(whole * m->scheme.gamma * share_of_step(m, dt), finest_stage_accuracy);
    return aim;
}

/* The scheme's equation, over gamma dt, is  residual + shift E = load. The rate is then taken from
 * the energies, which unlike the residual do not magnify what error the solve has left. */
static bool implicit_stage(integrator *m, int i, double dt, double time, fault *f) {
    const krylov *k = space_of(m);
    const scheme *s = &m->scheme;
    const double shift = 1 / (s->gamma * dt);
    term terms[MAX_STAGES + 1] = {{constant(shift), m->start_energy}};
    int count = 1;
    for (int j = 0; j <= i; j++)
        if (s->a[i][j] != 0)
            terms[count++] = (term){constant(s->a[i][j] / s->gamma), m->rate[j]};
    k->be->ops->combine(k->be, m->load, count, terms);
    if (m->extrapolates)
        predict_stage(&m->predictor, k, s, i, dt, m->dt, m->slope, m->newton.u);
    linear_extend_limit(&m->state->solver);
    const equations eq = {time, shift, m->load, stage_goal(m, dt)};
    bool ok = newton_solve(&m->newton, eq, f);
    if (!ok && f->kind == FAULT_BAD_PROBLEM) { /* the guess may have left the range of a formula */
        vec_copy(k, m->newton.u, m->start);
        ok = newton_solve(&m->newton, eq, f);
    }
    if (!ok || m->state->solver.reason != STOP_TOLERANCE)
        return ok;
    predictor_learn(&m->predictor, k, s, m->newton.u);
    ok = m->system->ops->energy(m->system, m->newton.u, time, m->energy, f);
    /* Within a peak of capacity a tiny error is much heat. So what the solve left stays owed. */
    if (m->system->traits.capacity_varies)
        vec_add(k, m->energy, m->energy, constant(-1 / shift), m->state->solver.run.b);
    vec_sum(k->be, m->rate[i + 1], shift, m->energy, -1, m->load);
    return ok;
}

static void add_to_error(integrator *m, int i, double dt) {
    const krylov *k = space_of(m);
    const bool in_energy = m->has_latent_heat;
    const double weight = m->scheme.error[i] * (m->scheme.stages == 1 ? 2 * dt / (dt + m->dt) : 1);
    const term earlier = m->scheme.stages > 1 ? (term){constant(1), m->error}
                                              : (term){constant(-weight * dt),
                                                       in_energy ? m->energy_slope : m->slope};
    k->be->ops->combine(k->be, m->error, 2 + (i > 0 || m->scheme.stages == 1),
                        (term[]){{constant(weight), in_energy ? m->energy : m->newton.u},
                                 {constant(-weight), in_energy ? m->start_energy : m->start},
                                 earlier});
}

/* The parts of a split step take the default scheme, where one implicit scheme can follow another.
 */
static scheme choose_scheme(const integrator *m) {
    const double theta = m->asked->theta;
    if (m->schedule.is_split && theta >= 0.5 && !m->asked->implicit_explicit)
        return scheme_for(NAN);
    return scheme_for(m->knows_no_rate && theta > 0 ? 1 : theta);
}

/* `solve_error` receives what the solves leave at the end of the step. */
static bool take_stages(integrator *m, double dt, double until, double *solve_error, fault *f) {
    const linear_solver *solver = &m->state->solver;
    const scheme *s = &m->scheme;
    const double jump = jump_at(&m->loads, until, dt);
    m->end_load_time = isnan(jump) ? until : jump - jump_margin(m->asked->end_time);
    m->scheme = choose_scheme(m);
    if (!add_to_totals(m, m->start, m->start_load_time, dt * s->a[s->stages - 1][0], f) ||
        (m->asked->implicit_explicit && !prepare_partition(m, dt, m->end_load_time, f)))
        return false;
    if ((m->step == 0 || m->system->uses_datum || m->asked->implicit_explicit) &&
        !m->system->ops->energy(m->system, m->start, m->time, m->start_energy, f))
        return false;
    if (s->gamma == 0)
        return explicit_stage(m, dt, m->end_load_time, f);
    for (int i = 0; i < s->stages && solver->reason == STOP_TOLERANCE; i++) {
        const double time = i + 1 == s->stages ? m->end_load_time : m->time + stage_time(s, i) * dt;
        if (!implicit_stage(m, i, dt, time, f) ||
            (solver->reason == STOP_TOLERANCE &&
             !add_to_totals(m, m->newton.u, time, dt * stage_weight(s, i), f)))
            return false;
        *solve_error += solver->error * weight_in_step(s, i);
        if (is_controlled(m))
            add_to_error(m, i, dt);
    }
    return true;
}

static void swap(vector *a, vector *b) {
    vector held = *a;
    *a = *b;
    *b = held;
}

/* Where a load jumps, as all do at the start, the last rate is of no use. */
static bool begin_afresh(integrator *m, double jump, fault *f) {
    const traits *kind = &m->system->traits;
    m->start_load_time = isnan(jump) ? m->time : jump + jump_margin(m->asked->end_time);
    m->knows_no_rate = m->asked->implicit_explicit || kind->has_massless_nodes ||
                       (kind->dirichlet_varies && !isnan(jump));
    return !(m->asked->theta < 1) ||
           ((m->asked->theta > 0 || system_constrain(m->system, m->start_load_time, m->start, f)) &&
            find_rate(m, m->start, m->start_load_time, m->rate[0], f));
}

static bool accept_step(integrator *m, double dt, double until, fault *f) {
    const krylov *k = space_of(m);
    linear_solver *s = &m->state->solver;
    if (!settle_totals(m, dt, true, f))
        return false;
    if (m->energy_slope)
        vec_sum(k->be, m->energy_slope, 1 / dt, m->energy, -1 / dt, m->start_energy);
    swap(&m->rate[0], &m->rate[m->scheme.stages]);
    swap(&m->start_energy, &m->energy);
    swap(&m->last_predicted, &m->predicted);
    m->last_theta = m->scheme.gamma;
    m->time = until;
    m->dt = dt;
    m->step++;
    s->operators.age++;
    s->known =
        (temperature_range){fmin(s->known.min, s->range.min), fmax(s->known.max, s->range.max)};
    vec_sum(k->be, m->slope, 1 / dt, m->newton.u, -1 / dt, m->start);
    vec_copy(k, m->start, m->newton.u);
    m->start_load_time = m->time;
    m->knows_no_rate = false;
    watch_for_peak(m, m->start, m->time);
    if (!record_step(m, f))
        return false;
    const double jump = jump_at(&m->loads, until, dt);
    return until >= m->asked->end_time * (1 - 1e-12) || (!switch_thermostats(m) && isnan(jump)) ||
           begin_afresh(m, jump, f);
}

/* A step that error control chose, and that did not converge, is tried again shorter. */
static bool take_steps(integrator *m, double *total_error, fault *f) {
    linear_solver *s = &m->state->solver;
    const bool nonlinear = m->system->traits.nonlinear;
    for (double dt = 0, until = 0; next_step(m, &dt, &until);) {
        const long iterations = s->run.iterations;
        const bool controlled = is_controlled(m);
        double solve_error = 0, error = 0;
        s->reason = m->step < MAX_STEPS ? STOP_TOLERANCE : STOP_ITERATION_LIMIT;
        s->run.where.step = (long)m->state->result->history.time.count;
        m->newton.may_give_up = controlled && dt > 1e-6 * m->asked->end_time;
        if (s->reason != STOP_TOLERANCE || krylov_interrupted(&s->run, &s->reason))
            break;
        if (!take_stages(m, dt, until, &solve_error, f))
            return false;
        const bool solved = s->reason == STOP_TOLERANCE;
        if (!solved && (!controlled || !nonlinear || s->reason == STOP_CANCELLED ||
                        s->reason == STOP_TIME_LIMIT))
            break;
        if (solved && controlled && !measure_step_error(m, &error, f))
            return false;
        if (!judge_step(m, dt, solved ? error : INFINITY) ||
            (solved && cut_step(m, dt, share_to_switch(m)))) {
            m->state->result->history.rejected_steps++;
            (void)settle_totals(m, dt, false, f);
            vec_copy(space_of(m), m->newton.u, m->start);
            continue;
        }
        if (!solved)
            break;
        *total_error += solve_error;
        m->iterated_in = s->run.iterations > iterations ? m->step + 1 : m->iterated_in;
        if (!accept_step(m, dt, until, f) || !step_in_reduced_basis(m, total_error, f) ||
            (nonlinear && !check_stability(m, f)))
            return false;
    }
    return settle_totals(m, 0, false, f) && backend_healthy(backend_of(s), f);
}

static bool make_vectors(integrator *m, fault *f) {
    backend *be = m->system->be;
    const bool partitions = m->asked->implicit_explicit,
               has_stages = isnan(m->asked->theta) || m->system->traits.load_varies ||
                            m->system->traits.matrix_varies;
    vector *const wanted[] = {&m->start,
                              &m->slope,
                              &m->start_energy,
                              &m->energy,
                              &m->load,
                              &m->error,
                              &m->rate[0],
                              &m->rate[1],
                              has_stages ? &m->rate[2] : NULL,
                              has_stages ? &m->rate[3] : NULL,
                              partitions ? &m->predicted : NULL,
                              partitions ? &m->last_predicted : NULL,
                              m->system->traits.capacity_varies ? &m->energy_slope : NULL};
    for (size_t k = 0; k < sizeof wanted / sizeof *wanted; k++)
        if (wanted[k])
            *wanted[k] = be->ops->vectors_new(be, 1);
    if (m->system->traits.nonlinear && m->asked->theta != 0)
        predictor_init(&m->predictor, be);
    if (keeps_basis(m->system->domain, &m->system->traits, m->state->settings.choice))
        projection_init(&m->newton.guesses, space_of(m));
    return backend_healthy(be, f);
}

static bool begin(integrator *m, fault *f) {
    solve_state *s = m->state;
    const domain *d = m->system->domain;
    m->initial = array_new(dof_count(d), sizeof(double));
    m->field = array_new(dof_count(d), sizeof(double));
    if (!((m->initial && m->field) || OUT_OF_MEMORY(f)) || !open_solver(s, f) ||
        !set_initial_field(m, f) || !totals_init(m, f) ||
        !newton_init(&m->newton, s, s->result->temperature, f) || !make_vectors(m, f))
        return false;
    vec_copy(space_of(m), m->system->datum = m->start, m->newton.u);
    s->result->history.start = s->solver.known = s->solver.range = range_of_nodes(d, m->initial);
    s->solver.error = 0;
    m->newton.is_near = true;
    /* A reduced basis must hold whole changes, and not just what extrapolation misses. */
    m->extrapolates = !may_reduce(m);
    schedule_init(m);
    peak_init(m);
    const temperature_range known = s->solver.known;
    const interval likely = {fmin(known.min, m->system->traits.least),
                             fmax(known.max, m->system->traits.most)};
    return (loads_init(&m->loads, d, likely, &s->result->warnings) || OUT_OF_MEMORY(f)) &&
           thermostats_init(m, f) && check_stability(m, f) && record_init(m, f) &&
           begin_afresh(m, jump_at(&m->loads, 0, 0), f);
}

/* The figures at the time reached. What the constrained nodes store is taken over the last step. */
static bool measure(integrator *m, fault *f) {
    result *r = m->state->result;
    backend *be = m->system->be;
    const bool is_cut_short = m->step == 0 || !result_converged(r);
    m->end_load_time = is_cut_short ? m->start_load_time : m->end_load_time;
    r->history.passed = m->state->solver.known;
    if (!report_peak(m, f) ||
        (is_cut_short && !find_rate(m, m->start, m->end_load_time, m->rate[0], f)))
        return false;
    be->ops->fetch(be, m->rate[0], m->field);
    r->history.storage_rate = sum_of(m->field, (ptrdiff_t)be->length);
    vec_sum(be, m->error, 1, m->start, -m->dt, m->slope);
    be->ops->fetch(be, m->error, m->field);
    be->ops->fetch(be, m->start, r->temperature);
    return backend_healthy(be, f) &&
           measure_result(
               m->system,
               &(solved_field){
                   .u = r->temperature, .before = m->field, .time = m->end_load_time, .dt = m->dt},
               r, f) &&
           report_totals(m, f) && (LIST_PUSH(&r->history.snapshots, m->time) || OUT_OF_MEMORY(f));
}

static bool finish(integrator *m, double total_error, fault *f) {
    solve_state *s = m->state;
    linear_solver *solver = &s->solver;
    result *r = s->result;
    const bool is_explicit = m->asked->theta == 0, nonlinear = m->system->traits.nonlinear;
    if (!is_explicit && !nonlinear && m->step > 0 && solver->reason == STOP_TOLERANCE) {
        linear_keep_load(solver);
        if (!linear_collect(solver, goal_of(&s->settings.choice->options), f))
            return false;
    }
    r->solver = linear_report(solver);
    r->solver.error_estimate = total_error;
    r->solver.newton_iterations = nonlinear && !is_explicit ? m->newton.iterations : -1;
    if (is_explicit) {
        r->solver.method = NULL;
        r->solver.preconditioner = &precond_none;
        r->solver.relative_residual = r->solver.residual = 0;
    }
    if (!result_converged(r))
        warn(&r->warnings, "ended_early", "/analysis",
             "The results are for t = %g s, short of the end at %g s.", m->time,
             m->asked->end_time);
    else
        check_loads_taken(&m->loads, &r->warnings);
    return (r->residuals.count > 0 || LIST_PUSH(&r->residuals, 0) || OUT_OF_MEMORY(f)) &&
           newton_export(&m->newton, f) && measure(m, f);
}

bool solve_transient(solve_state *s, fault *f) {
    integrator m = {.state = s,
                    .system = s->system,
                    .asked = &s->system->domain->problem->analysis,
                    .stability_limit = INFINITY};
    double total_error = 0;
    bool ok = (s->settings.is_rehearsal && m.asked->starts_steady) || begin(&m, f);
    charge_time(s, &s->result->timing.setup);
    ok = ok && (s->settings.is_rehearsal ||
                (take_steps(&m, &total_error, f) && finish(&m, total_error, f)));
    newton_free(&m.newton);
    loads_free(&m.loads);
    totals_free(&m.totals);
    thermostats_free(&m.thermostats);
    void *const arrays[] = {m.initial,      m.field,      m.probe_dofs,
                            m.probe_values, m.gain.entry, m.sensible_share.entry};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++)
        array_free(arrays[k]);
    return ok;
}
