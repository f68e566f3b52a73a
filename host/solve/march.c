#include "host/solve/march.h"

#include "host/krylov/pass.h"
#include "host/solve/figures.h"
#include "kernels/memory.h"

#include <stdlib.h>
#include <string.h>

/* Of the temperature span: what steps aim at, and all solves together when a tolerance is given. */
static const double default_step_accuracy = 1e-4, loose_solve_accuracy = 1e-4;
/* A very short step is not asked for less than rounding leaves. */
static const double finest_stage_accuracy = 1e-11;

bool fetch_field(march *m, vector v, double time, double *by_dof, fault *f) {
    backend *be = space_of(m)->be;
    be->ops->fetch(be, v, by_dof);
    if (m->solving->plan->traits.dirichlet_varies && !equations_hold(m->solving->eq, time, f))
        return false;
    set_fixed_nodes(m->solving->eq, true, by_dof);
    return backend_healthy(be, f);
}

bool find_heat_rate(march *m, double time, fault *f) {
    linear_solver *s = &m->solving->solver;
    m->newton.now = (instant){time, .flow_weight = 1};
    m->newton.extra = NULL;
    if (!fetch_field(m, s->run.solution, time, s->x, f) || !newton_linearise(&m->newton, false, f))
        return false;
    recompute_residual(&s->run, s->run.solution);
    return true;
}

/* An error left in a stage reaches the end of its step times `weight`. */
static bool solve_stage(march *m, stage at, double dt, double weight, double *error, fault *f) {
    linear_solver *s = &m->solving->solver;
    at.aim = goal_of(&s->settings.choice->options);
    at.aim.accuracy = (isnan(at.aim.accuracy) ? loose_solve_accuracy : at.aim.accuracy) * dt /
                      m->asked->end_time / (at.mass_weight * dt);
    at.aim.accuracy = fmax(at.aim.accuracy, finest_stage_accuracy);
    linear_extend_limit(s);
    const bool ok = m->stages->solve(m, &at, f);
    *error += weight * s->error;
    return ok;
}

/* Each leaves w at the end of the step in rate[2], and a measure of dt^2 T'' in `scratch`. */
static bool theta_step(march *m, double dt, double until, double *error, fault *f) {
    const krylov *k = space_of(m);
    const bool knows_no_rate = m->step == 0 && (m->asked->implicit_explicit ||
                                                m->solving->plan->traits.has_massless_nodes);
    const double theta = knows_no_rate ? 1 : m->asked->theta;
    vector x = m->solving->solver.run.solution;
    if (!m->stages->begin_step(m, dt, theta, f))
        return false;
    if (theta < 1)
        vec_scale(k, m->predictor, constant((1 - theta) / theta), m->rate[0]);
    if (m->extrapolates)
        vec_add(k, x, m->start, constant(dt), m->slope);
    if (!solve_stage(m,
                     (stage){until, 1 / (theta * dt), .predictor = theta < 1 ? m->predictor : NULL,
                             .rate = m->rate[2]},
                     dt, 1 / theta, error, f))
        return false;
    const double scale = fmax(fabs(theta - 0.5), 0.05) * 2 * dt / (dt + m->dt);
    if (m->asked->steps.count == 0)
        k->be->ops->combine(k->be, m->scratch, 3,
                            (term[]){{constant(scale), x},
                                     {constant(-scale), m->start},
                                     {constant(-scale * dt), m->slope}});
    return true;
}

static bool default_step(march *m, double dt, double until, double *error, fault *f) {
    const krylov *k = space_of(m);
    const linear_solver *s = &m->solving->solver;
    const double second_difference[] = {0.1, -0.2, 0.1};
    vector x = s->run.solution;
    bool ok = m->stages->begin_step(m, dt, 1, f);
    for (int i = 0; ok && i < 3 && s->reason == STOP_TOLERANCE; i++) {
        if (i == 1)
            vec_scale(k, m->predictor, constant(CARRIED_WEIGHT), m->rate[1]);
        if (i == 2)
            vec_add(k, m->predictor, m->predictor, constant(CARRIED_WEIGHT), m->rate[1]);
        if (m->extrapolates)
            vec_add(k, x, x, constant((i ? EARLIER_WEIGHT : OWN_WEIGHT) * dt), m->slope);
        const double time = i == 2 ? until : m->time + (OWN_WEIGHT + i * EARLIER_WEIGHT) * dt;
        ok = solve_stage(m,
                         (stage){time, 1 / (OWN_WEIGHT * dt), .predictor = i ? m->predictor : NULL,
                                 .rate = m->rate[i < 2 ? 1 : 2]},
                         dt, i < 2 ? CARRIED_WEIGHT : 1, error, f);
        if (m->asked->steps.count == 0)
            k->be->ops->combine(
                k->be, m->scratch, 1 + (i > 0),
                (term[]){{constant(second_difference[i]), x}, {constant(1), m->scratch}});
    }
    return ok;
}

/* The step's error over what is allowed. */
static double step_error(const march *m) {
    const linear_solver *s = &m->solving->solver;
    backend *be = backend_of(s);
    double range[2] = {0, 0};
    be->ops->extent(be, s->run.solution, PROBE);
    be->ops->read(be, PROBE, 2, range);
    const double least = fmin(range[0], s->known.min), most = fmax(range[1], s->known.max);
    const double accuracy = isnan(m->asked->accuracy) ? default_step_accuracy : m->asked->accuracy;
    return largest_entry(space_of(m), m->scratch) /
           (accuracy * fmax(most - least, 1e-4 * fabs(most) + 1e-9));
}

static bool accept_step(march *m, double dt, double until, fault *f) {
    const krylov *k = space_of(m);
    linear_solver *s = &m->solving->solver;
    vector spare = m->rate[0];
    m->rate[0] = m->rate[2];
    m->rate[2] = spare;
    m->time = until;
    m->dt = dt;
    m->step++;
    s->operators.age++;
    s->known =
        (temperature_range){fmin(s->known.min, s->range.min), fmax(s->known.max, s->range.max)};
    k->be->ops->combine(
        k->be, m->slope, 2,
        (term[]){{constant(1 / dt), s->run.solution}, {constant(-1 / dt), m->start}});
    vec_copy(k, m->start, s->run.solution);
    if (m->stages)
        m->stages->accept(m);
    return record_step(m, f);
}

/* A step that error control chose, and that did not converge, is tried again shorter. */
static bool take_steps(march *m, double *total_error, fault *f) {
    linear_solver *s = &m->solving->solver;
    const bool controlled = m->asked->steps.count == 0,
               may_retry = controlled && m->solving->plan->traits.nonlinear;
    for (double dt = 0, until = 0; next_step(m, &dt, &until);) {
        double error = 0;
        s->reason = m->step < MAX_STEPS ? STOP_TOLERANCE : STOP_ITERATION_LIMIT;
        s->run.where.step = m->step + 1;
        if (s->reason != STOP_TOLERANCE || krylov_interrupted(&s->run, &s->reason))
            break;
        if (!(!m->stages               ? explicit_step(m, dt, until, f)
              : isnan(m->asked->theta) ? default_step(m, dt, until, &error, f)
                                       : theta_step(m, dt, until, &error, f)))
            return false;
        const bool solved = s->reason == STOP_TOLERANCE;
        if (!solved && (!may_retry || s->reason == STOP_CANCELLED || s->reason == STOP_TIME_LIMIT))
            break;
        if (!judge_step(m, dt, !solved ? INFINITY : controlled ? step_error(m) : 0)) {
            m->solving->result->history.rejected_steps++;
            vec_copy(space_of(m), s->run.solution, m->start);
            continue;
        }
        if (!solved)
            break;
        *total_error += error;
        if (!accept_step(m, dt, until, f) ||
            (m->stages && m->stages->hurry && !m->stages->hurry(m, total_error, f)) ||
            (m->solving->plan->traits.nonlinear && !check_stability(m, f)))
            return false;
    }
    return backend_healthy(backend_of(s), f);
}

typedef struct {
    march *m;
    trouble trouble;
} beginning;

static void start_element(void *context, const element *e) {
    beginning *b = context;
    const domain *d = b->m->solving->eq->domain;
    const double own =
        e->kind == NETWORK_NODE ? d->lumped_nodes.item[e->index].initial_temperature : NAN;
    for (int i = 0; (e->kind == CELL || e->kind == NETWORK_NODE) && i < e->count; i++)
        b->m->solving->result->temperature[e->dof[i]] =
            !isnan(own) ? own
                        : property_at(b->m->asked->initial_temperature,
                                      &(place){e->at[i].x, e->at[i].y, .trouble = &b->trouble});
}

static bool set_initial_field(march *m, fault *f) {
    const solving *s = m->solving;
    const domain *d = s->eq->domain;
    beginning b = {m};
    fill_unknowns(s, m->asked->initial_temperature.constant, NULL);
    if (m->asked->initial_temperature.varies)
        for_each_cell(d, 0, (int)d->dofs, start_element, &b);
    for_each_other_element(d, start_element, &b);
    set_fixed_nodes(s->eq, true, s->result->temperature);
    memcpy(m->initial, s->result->temperature, dof_count(d) * sizeof(double));
    set_fixed_nodes(s->eq, false, s->result->temperature);
    if (b.trouble.found)
        *f = b.trouble.why;
    return !b.trouble.found;
}

static bool begin(march *m, fault *f) {
    solving *s = m->solving;
    const traits *kind = &s->plan->traits;
    const domain *d = s->eq->domain;
    m->initial = array_new(dof_count(d), sizeof(double));
    m->field = array_new(dof_count(d), sizeof(double));
    if (!((m->initial && m->field) || OUT_OF_MEMORY(f)) || !newton_init(&m->newton, s, f) ||
        !set_initial_field(m, f) || !open_solver(s, f))
        return false;
    backend *be = backend_of(&s->solver);
    vector *const vectors[] = {&m->start,   &m->slope,     &m->rate[0], &m->rate[1],
                               &m->rate[2], &m->predictor, &m->scratch};
    vector all = be->ops->vectors_new(be, sizeof vectors / sizeof *vectors);
    if (!backend_healthy(be, f))
        return false;
    for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
        *vectors[k] = vector_at(be, all, (int)k);
    vec_copy(space_of(m), m->start, s->solver.run.solution);
    s->solver.known = s->solver.range = range_of_nodes(d, m->initial);
    s->solver.error = 0;
    m->newton.is_near = m->extrapolates = true;
    if (!schedule_init(m, f) || !check_stability(m, f) || !record_init(m, f))
        return false;
    if (m->asked->theta == 0)
        return explicit_open(m, f);
    if (m->asked->theta < 1) {
        if (!find_heat_rate(m, m->time, f))
            return false;
        vec_copy(space_of(m), m->rate[0], space_of(m)->r);
    }
    m->stages = kind->nonlinear || kind->matrix_varies || m->asked->implicit_explicit
                    ? &general_stages
                    : &linear_stages;
    return m->stages->open(m, f);
}

/* The figures at the time reached. What the fixed nodes store is taken over the last step. */
static bool measure(march *m, fault *f) {
    solving *s = m->solving;
    result *r = s->result;
    const krylov *k = space_of(m);
    time_history *h = &r->history;
    if (!m->stages || m->step == 0 || !result_converged(r)) {
        vec_copy(k, s->solver.run.solution, m->start);
        if (!find_heat_rate(m, m->time, f))
            return false;
        vec_copy(k, m->rate[0], k->r);
    }
    k->be->ops->fetch(k->be, m->rate[0], m->field);
    for (size_t p = 0; p < k->be->length; p++)
        h->storage_rate += m->field[p];
    vec_add(k, m->scratch, m->start, constant(-m->dt), m->slope);
    if (!fetch_field(m, m->scratch, m->time - m->dt, m->field, f) ||
        !fetch_field(m, m->start, m->time, r->temperature, f))
        return false;
    instant now = {m->time,
                   1,
                   m->dt > 0 ? 1 / m->dt : 0,
                   r->temperature,
                   m->field,
                   .lumped = m->lumped,
                   .is_explicit = m->newton.now.is_explicit,
                   .predicted = m->newton.now.predicted};
    if (!measure_result(s->eq, now, r, f))
        return false;
    now.before = m->initial;
    h->stored_heat = measure_stored_heat(r->domain, now);
    return LIST_PUSH(&h->snapshots, m->time) || OUT_OF_MEMORY(f);
}

static bool finish(march *m, double total_error, fault *f) {
    solving *s = m->solving;
    linear_solver *solver = &s->solver;
    result *r = s->result;
    backend *be = backend_of(solver);
    if (m->stages == &linear_stages && m->step > 0 && solver->reason == STOP_TOLERANCE) {
        be->ops->fetch(be, solver->run.b, solver->b);
        if (!linear_collect(solver, goal_of(&s->settings.choice->options), f))
            return false;
    }
    r->solver = linear_report(solver);
    r->solver.error_estimate = total_error;
    r->solver.newton_iterations =
        s->plan->traits.nonlinear && m->stages ? m->newton.iterations : -1;
    if (!m->stages) {
        r->solver.method = NULL;
        r->solver.preconditioner = &precond_none;
        r->solver.relative_residual = r->solver.residual = 0;
    }
    if (!result_converged(r))
        warn(&r->warnings, "The results are for t = %g s, short of the end at %g s.", m->time,
             m->asked->end_time);
    return (r->residuals.count > 0 || LIST_PUSH(&r->residuals, 0) || OUT_OF_MEMORY(f)) &&
           measure(m, f);
}

bool solve_transient(solving *s, fault *f) {
    const analysis *asked = &s->eq->domain->problem->analysis;
    march m = {s, asked, .lumped = asked->capacity == CAPACITY_LUMPED || asked->theta < 0.5,
               .stability_limit = INFINITY};
    double total_error = 0;
    bool ok = begin(&m, f);
    charge_time(s, &s->result->timing.setup);
    ok = ok && take_steps(&m, &total_error, f) && finish(&m, total_error, f);
    if (m.state)
        (m.stages ? m.stages->close : explicit_close)(&m);
    newton_free(&m.newton);
    free(m.schedule.knots.item);
    array_free(m.initial);
    array_free(m.field);
    array_free(m.probe_dofs);
    array_free(m.probe_values);
    return ok;
}
