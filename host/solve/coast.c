#include "host/solve/coast.h"

#include "kernels/memory.h"

#include <string.h>

/* Then the error is due to be estimated again. */
enum { LONGEST_COAST = 200, TERMS = BASIS_SIZE + 1 };

typedef struct {
    int size;
    double response[TERMS][BASIS_SIZE]; /* g, then the columns of H */
    double gram[TERMS][TERMS];          /* of the e_j; the lower triangle */
} small_system;

static void reduce(const krylov *k, const coast_start *from, small_system *s) {
    vector basis = from->basis->basis;
    for (int j = 0; j <= s->size; j++) {
        vector e = vector_at(k->be, from->misses, j);
        const double scale = j > 0 ? from->mass_weight : 1;
        if (j > 0)
            map_apply(k, from->mass, vector_at(k->be, basis, j - 1), e, no_dots());
        k->be->ops->project(k->be, basis, s->size, e, s->response[j]);
        for (int i = 0; i < s->size; i++)
            s->response[j][i] *= scale;
        vec_zero(k, k->x);
        k->be->ops->accumulate(k->be, k->x, basis, s->size, s->response[j]);
        map_apply(k, k->a, k->x, k->r, no_dots());
        k->be->ops->combine(k->be, e, 2, (term[]){{constant(scale), e}, {constant(-1), k->r}});
        k->be->ops->project(k->be, from->misses, j + 1, e, s->gram[j]);
    }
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

/* Returns the weighted residuals, or NaN when one is too large. */
static double take_small_step(const small_system *s, int stages, double most_residual,
                              const double *start, double *y) {
    double p[TERMS] = {1}, sum = 0;
    memcpy(p + 1, start, BASIS_SIZE * sizeof *p);
    for (int stage_index = 0; stage_index < stages; stage_index++) {
        const double residual = solve_stage(s, p, y);
        sum += residual <= most_residual
                   ? (stage_index + 1 < stages ? CARRIED_WEIGHT : 1) * residual
                   : NAN;
        for (int i = 0; i < s->size; i++)
            p[1 + i] += CARRIED_WEIGHT * (y[i] - p[1 + i]);
    }
    return sum;
}

/* `sampled` holds the probes' dofs of T_0, and then of each vector of the basis. */
static bool record(march *m, int size, const double *y, const double *sampled, fault *f) {
    const size_t count = SITE_NODES * m->solving->eq->domain->problem->probes.count;
    m->step++;
    m->time = m->schedule.run_start + (double)++m->schedule.done * m->dt;
    for (size_t k = 0; k < count; k++) {
        m->probe_values[k] = sampled[k];
        for (int j = 0; j < size; j++)
            m->probe_values[k] += y[j] * sampled[(size_t)(j + 1) * count + k];
    }
    return record_probes(m, f);
}

bool coast(march *m, const coast_start *from, double *residuals, fault *f) {
    const krylov *k = space_of(m);
    linear_solver *solver = &m->solving->solver;
    const size_t count = SITE_NODES * m->solving->eq->domain->problem->probes.count;
    small_system s = {from->basis->count};
    double *sampled = array_new(count, TERMS * sizeof(double)), y[BASIS_SIZE] = {0},
           change[BASIS_SIZE] = {0};
    bool ok = sampled || OUT_OF_MEMORY(f);
    reduce(k, from, &s);
    solver->run.products += s.size + 1;
    for (int j = 0; ok && count > 0 && j <= s.size; j++)
        k->be->ops->pick(k->be, j ? vector_at(k->be, from->basis->basis, j - 1) : m->start,
                         m->probe_dofs, (int)count, sampled + (size_t)j * count);
    const int stages = m->asked->theta == 1 ? 1 : 3;
    int taken = 0;
    for (stop_reason ignored = STOP_TOLERANCE;
         ok && taken < LONGEST_COAST && steps_to_coast(m) > 0 &&
         !krylov_interrupted(&solver->run, &ignored);
         taken++) {
        double next[BASIS_SIZE];
        const double missed = take_small_step(&s, stages, from->most_residual, y, next);
        if (isnan(missed))
            break;
        *residuals += missed;
        for (int i = 0; i < s.size; i++) {
            change[i] = next[i] - y[i];
            y[i] = next[i];
        }
        projection_remember(from->basis, change, stages);
        ok = record(m, s.size, y, sampled, f);
    }
    if (taken > 0) {
        k->be->ops->accumulate(k->be, m->start, from->basis->basis, s.size, y);
        vec_copy(k, solver->run.solution, m->start);
        vec_zero(k, m->slope);
        k->be->ops->accumulate(k->be, m->slope, from->basis->basis, s.size, change);
        vec_scale(k, m->slope, constant(1 / m->dt), m->slope);
    }
    array_free(sampled);
    return ok;
}
