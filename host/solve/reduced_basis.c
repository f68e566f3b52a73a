#include "host/solve/reduced_basis.h"

#include "kernels/memory.h"

#include <string.h>

/* After the first, the error is due to be estimated again. Reducing costs as much as the second. */
enum { MOST_STEPS = 200, WORTH_REDUCING = 4, COLUMNS = BASIS_SIZE + 1 };

typedef struct {
    int size;
    double response[COLUMNS][BASIS_SIZE]; /* g, then the columns of H */
    double gram[COLUMNS][COLUMNS];        /* of the e_j; the lower triangle */
} small_system;

static bool reduce(integrator *m, small_system *s, fault *f) {
    const krylov *k = space_of(m);
    const double shift = m->newton.eq.shift;
    vector basis = m->newton.guesses.basis;
    if (!m->system->ops->residual(m->system, m->start, m->time, shift, m->stage_residuals, f))
        return false;
    vec_sum(k->be, m->stage_residuals, shift, m->start_energy, -1, m->stage_residuals);
    for (int j = 0; j <= s->size; j++) {
        vector e = vector_at(k->be, m->stage_residuals, j);
        const double scale = j > 0 ? shift : 1;
        if (j > 0 &&
            !m->system->ops->energy(m->system, vector_at(k->be, basis, j - 1), m->time, e, f))
            return false;
        k->be->ops->project(k->be, basis, s->size, e, s->response[j]);
        for (int i = 0; i < s->size; i++)
            s->response[j][i] *= scale;
        vec_zero(k, k->x);
        k->be->ops->accumulate(k->be, k->x, basis, s->size, s->response[j]);
        map_apply(k, k->a, k->x, k->r, no_dots());
        vec_sum(k->be, e, scale, e, -1, k->r);
        k->be->ops->project(k->be, m->stage_residuals, j + 1, e, s->gram[j]);
    }
    m->state->solver.run.products += s->size + 1;
    return true;
}

/* p[0] is 1. Returns the residual's norm, with room for what rounding may hide in its square. */
static double solve_stage(const small_system *s, const double *p, double *y) {
    double square = 0, size = 0;
    memset(y, 0, BASIS_SIZE * sizeof *y);
    for (int j = 0; j <= s->size; j++) {
        for (int i = 0; i < s->size; i++)
            y[i] += p[j] * s->response[j][i];
        for (int i = 0; i <= j; i++)
            square += (i < j ? 2 : 1) * p[i] * p[j] * s->gram[j][i];
        size += fabs(p[j]) * sqrt(s->gram[j][j]);
    }
    return sqrt(fabs(square)) + 1e-7 * size;
}

/* Returns the residuals, each by its weight in the step; or NaN when one is too large. `mean`
 * receives that of y over the step. */
static double take_small_step(const small_system *s, const scheme *by, double most_residual,
                              const double *start, double *y, double *mean) {
    double gain[MAX_STAGES][BASIS_SIZE], sum = 0; /* each stage's own: y - p */
    for (int stage = 0; stage < by->stages; stage++) {
        double p[COLUMNS] = {1};
        for (int i = 0; i < s->size; i++) {
            p[1 + i] = start[i];
            for (int j = 0; j < stage; j++)
                p[1 + i] += by->a[stage][j + 1] / by->gamma * gain[j][i];
        }
        const double residual = solve_stage(s, p, y);
        sum += residual <= most_residual ? weight_in_step(by, stage) * residual : NAN;
        for (int i = 0; i < s->size; i++) {
            gain[stage][i] = y[i] - p[1 + i];
            mean[i] += stage_weight(by, stage) * y[i];
        }
    }
    return sum;
}

/* `sampled` holds the probes' dofs of T_0, and then of each vector of the basis. */
static bool record(integrator *m, int size, const double *y, const double *sampled, fault *f) {
    const size_t count = m->probe_nodes;
    m->step++;
    m->time = m->start_load_time = m->end_load_time =
        m->schedule.run_start + (double)++m->schedule.done * m->dt;
    for (size_t k = 0; k < count; k++) {
        m->probe_values[k] = sampled[k];
        for (int j = 0; j < size; j++)
            m->probe_values[k] += y[j] * sampled[(size_t)(j + 1) * count + k];
    }
    return record_probes(m, f);
}

/* T_0 + V y, into `error`. */
static vector field_of(const integrator *m, int size, const double *y) {
    backend *be = m->system->be;
    vec_copy(space_of(m), m->error, m->start);
    be->ops->accumulate(be, m->error, m->newton.guesses.basis, size, y);
    return m->error;
}

/* The steps between are looked at only if the hottest point has turned from rising to falling. */
static void watch_steps(integrator *m, int size, double (*path)[BASIS_SIZE], int taken) {
    const double start = m->time - taken * m->dt;
    const bool was_rising = m->peak.is_rising;
    if (m->peak.temperature >= m->peak.ceiling)
        return;
    for (int n = taken - 1; n <= taken; n++)
        watch_for_peak(m, field_of(m, size, path[n]), start + n * m->dt);
    const bool has_turned = was_rising && !m->peak.is_rising;
    for (int n = 1; has_turned && n <= taken; n++)
        watch_for_peak(m, field_of(m, size, path[n]), start + n * m->dt);
}

/* Brings the whole field to where `path` has led. */
static void leave_basis(integrator *m, int size, double (*path)[BASIS_SIZE], int taken,
                        const double *integral) {
    const krylov *k = space_of(m);
    vector basis = m->newton.guesses.basis;
    double slope[BASIS_SIZE];
    for (int i = 0; i < size; i++)
        slope[i] = (path[taken][i] - path[taken - 1][i]) / m->dt;
    watch_steps(m, size, path, taken);
    vec_add(k, m->totals.integral, m->totals.integral, constant(taken * m->dt), m->start);
    k->be->ops->accumulate(k->be, m->totals.integral, basis, size, integral);
    k->be->ops->accumulate(k->be, m->start, basis, size, path[taken]);
    vec_copy(k, m->newton.u, m->start);
    vec_zero(k, m->slope);
    k->be->ops->accumulate(k->be, m->slope, basis, size, slope);
}

/* Adds the norms of the residuals to `residuals`. */
static bool take_small_steps(integrator *m, const small_system *s, double *residuals, fault *f) {
    const krylov *k = space_of(m);
    const krylov_run *run = &m->state->solver.run;
    projection *guesses = &m->newton.guesses;
    const size_t count = m->probe_nodes;
    double *sampled = array_new(count, COLUMNS * sizeof(double));
    double path[MOST_STEPS + 1][BASIS_SIZE] = {{0}}, integral[BASIS_SIZE] = {0};
    bool ok = sampled || OUT_OF_MEMORY(f);
    for (int j = 0; ok && count > 0 && j <= s->size; j++)
        k->be->ops->pick(k->be, j ? vector_at(k->be, guesses->basis, j - 1) : m->start,
                         m->probe_dofs, (int)count, sampled + (size_t)j * count);
    int taken = 0;
    for (stop_reason ignored = STOP_TOLERANCE;
         ok && taken < MOST_STEPS && equal_steps_ahead(m) > 0 && !krylov_interrupted(run, &ignored);
         taken++) {
        double mean[BASIS_SIZE] = {0}, change[BASIS_SIZE] = {0}, *y = path[taken + 1];
        const double missed =
            take_small_step(s, &m->scheme, m->newton.target * run->b_norm, path[taken], y, mean);
        if (isnan(missed))
            break;
        *residuals += missed;
        for (int i = 0; i < s->size; i++) {
            change[i] = y[i] - path[taken][i];
            integral[i] += m->dt * mean[i];
        }
        projection_remember(guesses, change, m->scheme.stages);
        ok = record(m, s->size, y, sampled, f);
    }
    if (taken > 0)
        leave_basis(m, s->size, path, taken, integral);
    array_free(sampled);
    return ok && m->system->ops->energy(m->system, m->start, m->time, m->start_energy, f);
}

bool may_reduce(const integrator *m) {
    return m->newton.guesses.basis && m->asked->steps.count > 0 && !(m->asked->theta < 1) &&
           !m->system->traits.load_varies && m->state->solver.run.criterion == BY_RELATIVE_RESIDUAL;
}

bool step_in_reduced_basis(integrator *m, double *error, fault *f) {
    newton *n = &m->newton;
    backend *be = m->system->be;
    if (!may_reduce(m) || n->guesses.count == 0 || m->iterated_in == m->step ||
        m->step < m->next_reduction || equal_steps_ahead(m) < WORTH_REDUCING)
        return true;
    m->stage_residuals =
        m->stage_residuals ? m->stage_residuals : be->ops->vectors_new(be, COLUMNS);
    small_system s = {.size = n->guesses.count};
    const long first = m->step;
    double residuals = 0;
    if (!backend_healthy(be, f) || !reduce(m, &s, f) || !take_small_steps(m, &s, &residuals, f))
        return false;
    *error += residuals * n->error_per_residual / m->state->solver.run.b_norm;
    m->pause = m->step - first < WORTH_REDUCING ? m->pause + 2 : 0;
    m->next_reduction = m->step + m->pause;
    n->solves += (ESTIMATE_EVERY - n->solves % ESTIMATE_EVERY) * (m->step - first > ESTIMATE_EVERY);
    return true;
}
