/* Stages of linear equations, which stay on the back end. Only a load that varies is sent there,
 * and a matrix when the step length changes.
 *
 * With Q = M T - L the heat held at the free nodes, where -L is what the fixed ones add to it, and
 * mu = 1 / (gamma dt), a stage is  (K + mu M) T = load + mu (Q_start + L) + predictor. */
#include "host/solve/coast.h"
#include "kernels/memory.h"

/* The error is estimated in the first solves with a matrix, and then now and again. In between it
 * is taken to keep its ratio to the residual. */
enum { FIRST_ESTIMATES = 3, ESTIMATE_EVERY = 25 };
/* A coast costs about as much as this many steps. */
enum { WORTH_COASTING = 4 };
/* A solve that must iterate goes this much deeper, so that the next ones need not. */
static const double deeper = 0.05;

typedef struct {
    equations capacity;
    linear_map *mass;
    vector load, fixed_heat, heat_at_start, heat; /* the second is L, left at 0 unless it varies */
    double mass_weight;
    long solves; /* with this matrix */
    double error_per_residual;
    projection guesses;
    double target; /* of the last stage's residual */
    vector misses;
    long iterated_in, next_coast, pause; /* in steps */
} linear_state;

static bool send_load(march *m, equations *eq, instant now, vector to, fault *f) {
    if (!equations_hold(eq, now.time, f) || !equations_load(eq, now, m->field, f))
        return false;
    space_of(m)->be->ops->store(space_of(m)->be, m->field, to);
    return true;
}

static void find_heat(const march *m, vector x, vector heat) {
    const linear_state *own = m->state;
    map_apply(space_of(m), own->mass, x, heat, no_dots());
    if (own->capacity.traits.dirichlet_varies)
        vec_add(space_of(m), heat, heat, constant(-1), own->fixed_heat);
}

static bool send_loads(march *m, double time, fault *f) {
    linear_state *own = m->state;
    return send_load(m, m->solving->eq, (instant){time, .flow_weight = 1}, own->load, f) &&
           (!own->capacity.traits.dirichlet_varies ||
            send_load(m, &own->capacity, (instant){time, 0, 1, .lumped = m->lumped},
                      own->fixed_heat, f));
}

static bool may_coast(const march *m) {
    return m->asked->steps.count > 0 && !(m->asked->theta < 1) &&
           !m->solving->plan->traits.load_varies &&
           m->solving->solver.run.criterion == BY_RELATIVE_RESIDUAL;
}

static bool open(march *m, fault *f) {
    const equations *eq = m->solving->eq;
    const solver_choice *choice = m->solving->settings.choice;
    backend *be = space_of(m)->be;
    linear_state *own = m->state = array_new(1, sizeof *own);
    if (!own)
        return OUT_OF_MEMORY(f);
    if (!equations_init(&own->capacity, eq->domain, eq->traits, eq->threads, f) ||
        !equations_assemble(&own->capacity, (instant){0, 0, 1, .lumped = m->lumped}, f))
        return false;
    own->mass = be->ops->map_new(be, equations_system(&own->capacity, false).a);
    own->load = be->ops->vectors_new(be, 4);
    /* To coast, the basis must hold whole changes, and not just what extrapolation misses. */
    m->extrapolates = !keeps_basis(eq->domain, choice) || !may_coast(m);
    if (keeps_basis(eq->domain, choice))
        projection_init(&own->guesses, space_of(m));
    if (!backend_healthy(be, f))
        return false;
    own->fixed_heat = vector_at(be, own->load, 1);
    own->heat_at_start = vector_at(be, own->load, 2);
    own->heat = vector_at(be, own->load, 3);
    if (!send_loads(m, 0, f))
        return false;
    find_heat(m, m->start, own->heat_at_start);
    return true;
}

static void close(march *m) {
    linear_state *own = m->state;
    equations_free(&own->capacity);
    array_free(own);
}

static bool begin_step(march *m, double dt, double theta, fault *f) {
    (void)m, (void)dt, (void)theta, (void)f;
    return true;
}

static void accept(march *m) {
    linear_state *own = m->state;
    vector spare = own->heat_at_start;
    own->heat_at_start = own->heat;
    own->heat = spare;
}

static bool change_matrix(march *m, const stage *s, fault *f) {
    linear_state *own = m->state;
    own->mass_weight = s->mass_weight;
    own->solves = 0;
    projection_forget(&own->guesses);
    /* On the CPU x is the result's field, whose fixed nodes assembly leaves empty. */
    return assemble_at(m->solving, (instant){s->time, 1, s->mass_weight, .lumped = m->lumped}, f) &&
           present_matrix(m->solving, f);
}

static bool reach(march *m, goal aim, fault *f) {
    linear_state *own = m->state;
    linear_solver *s = &m->solving->solver;
    const krylov_run *run = &s->run;
    const bool is_due = own->solves < FIRST_ESTIMATES || own->solves % ESTIMATE_EVERY == 0;
    const double enough = own->solves++ > 0
                              ? error_allowed(s->range, aim.accuracy) / 2 / own->error_per_residual
                              : INFINITY;
    own->target = fmin(aim.tolerance, enough);
    const double depth = own->guesses.basis && run->residual > own->target ? deeper : 1;
    if (!linear_converge(s, fmin(depth * aim.tolerance, fmax(depth * enough, 1e-6 * run->residual)),
                         f))
        return false;
    s->error = own->error_per_residual * run->residual;
    if (!is_due && s->reason == STOP_TOLERANCE && run->residual <= enough)
        return true;
    if (s->reason != STOP_TOLERANCE && s->reason != STOP_STAGNATED)
        return true;
    if (!linear_reach(s, aim, f))
        return false;
    if (run->residual > 0 && !isnan(s->error))
        own->error_per_residual = fmax(s->error / run->residual, own->error_per_residual / 2);
    return true;
}

static bool solve(march *m, const stage *s, fault *f) {
    linear_state *own = m->state;
    const krylov *k = space_of(m);
    krylov_run *run = &m->solving->solver.run;
    const double mu = s->mass_weight;
    if ((mu != own->mass_weight && !change_matrix(m, s, f)) ||
        (own->capacity.traits.load_varies && !send_loads(m, s->time, f)))
        return false;
    k->be->ops->combine(k->be, run->b, 2 + (s->predictor != NULL),
                        (term[]){{constant(1), own->load},
                                 {constant(mu), own->heat_at_start},
                                 {constant(1), s->predictor}});
    if (own->capacity.traits.dirichlet_varies)
        vec_add(k, run->b, run->b, constant(mu), own->fixed_heat);
    const long iterations = run->iterations;
    projection_guess(&own->guesses, run);
    krylov_begin(run);
    if (!reach(m, s->aim, f))
        return false;
    own->iterated_in = run->iterations > iterations ? m->step + 1 : own->iterated_in;
    projection_learn(&own->guesses, run, run->iterations > iterations);
    find_heat(m, run->solution, own->heat);
    k->be->ops->combine(k->be, s->rate, 2 + (s->predictor != NULL),
                        (term[]){{constant(mu), own->heat},
                                 {constant(-mu), own->heat_at_start},
                                 {constant(-1), s->predictor}});
    return true;
}

static bool hurry(march *m, double *error, fault *f) {
    linear_state *own = m->state;
    const krylov *k = space_of(m);
    const krylov_run *run = &m->solving->solver.run;
    if (!may_coast(m) || own->guesses.count == 0 || own->iterated_in == m->step ||
        m->step < own->next_coast || steps_to_coast(m) < WORTH_COASTING)
        return true;
    own->misses = own->misses ? own->misses : k->be->ops->vectors_new(k->be, BASIS_SIZE + 1);
    if (!backend_healthy(k->be, f))
        return false;
    map_apply(k, k->a, m->start, k->r, no_dots());
    k->be->ops->combine(k->be, own->misses, 3,
                        (term[]){{constant(1), own->load},
                                 {constant(-1), k->r},
                                 {constant(own->mass_weight), own->heat_at_start}});
    const long first = m->step;
    double residuals = 0;
    if (!coast(m,
               &(coast_start){&own->guesses, own->mass, own->mass_weight, own->misses,
                              own->target * run->b_norm},
               &residuals, f))
        return false;
    *error += residuals * own->error_per_residual / run->b_norm;
    find_heat(m, m->start, own->heat_at_start);
    own->pause = m->step - first < WORTH_COASTING ? own->pause + 2 : 0;
    own->next_coast = m->step + own->pause;
    own->solves +=
        (ESTIMATE_EVERY - own->solves % ESTIMATE_EVERY) * (m->step - first > ESTIMATE_EVERY);
    return true;
}

const stage_solver linear_stages = {open, begin_step, solve, accept, hurry, close};
