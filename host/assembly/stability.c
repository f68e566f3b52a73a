/* If K_e <= rate_e M_e for each cell, and K_e <= diag(the sizes of its rows) for each of the rest,
 * then K is at most a diagonal matrix, whose ratio to M bounds the eigenvalues. */
#include "host/assembly/stability.h"

#include "kernels/memory.h"

#include <string.h>

enum { N = ELEMENT_NODES, SQUARINGS = 16 };

typedef struct {
    const domain *d;
    instant conduction, capacity;
    double *stiffness, *mass; /* by dof */
    double dt;
    bool *is_explicit;
    size_t explicit_count;
} survey;

/* The greatest eigenvalue of b, as a root of the trace of a high power. */
static double spectral_radius(element_block b) {
    double radius = 1;
    for (int round = 0; round <= SQUARINGS; round++) {
        const double trace = b[0][0] + b[1][1] + b[2][2] + b[3][3];
        if (!(trace > 0))
            return 0;
        if (round > 0 && trace > 1 - 1e-12)
            break; /* one eigenvalue is all that is left */
        radius *= pow(trace, ldexp(1, -round));
        element_block square = {{0}};
        for (int i = 0; i < N; i++)
            for (int k = 0; k < N; k++)
                for (int j = 0; j < N; j++)
                    square[i][j] += b[i][k] * b[k][j];
        for (int k = 0; k < N * N; k++)
            b[k / N][k % N] = square[k / N][k % N] / (trace * trace);
    }
    return radius;
}

static double cell_rate(const element *e, const element_arrays *k, const element_arrays *m) {
    element_block b = {{0}};
    for (int i = 0; i < e->count; i++) {
        b[i][i] = k->row_sum[i] / m->row_sum[i];
        for (int j = 0; j < e->count; j++) {
            b[i][j] += j == i ? 0 : k->entry[i][j] / m->row_sum[i];
            b[i][i] -= j == i ? 0 : k->entry[i][j] / m->row_sum[i];
        }
    }
    return spectral_radius(b);
}

static void visit(void *context, const element *e) {
    survey *s = context;
    element_arrays k, m;
    element_arrays_of(s->d, e, &s->conduction, &k);
    element_arrays_of(s->d, e, &s->capacity, &m);
    const double rate = e->kind == CELL ? cell_rate(e, &k, &m) : 0;
    if (s->is_explicit) {
        s->explicit_count += s->is_explicit[e->index] = rate * s->dt <= 2;
        return;
    }
    for (int i = 0; i < e->count; i++) {
        double size = k.row_sum[i];
        for (int j = 0; j < e->count; j++)
            size += j == i ? 0
                           : (is_constrained(s->d, e->dof[j]) ? 0 : fabs(k.entry[i][j])) -
                                 k.entry[i][j];
        s->stiffness[e->dof[i]] += e->kind == CELL ? rate * m.row_sum[i] : size;
        s->mass[e->dof[i]] += m.row_sum[i];
    }
}

static survey survey_at(const domain *d, instant now) {
    return (survey){d,
                    {now.time, 1, 0, now.temperature},
                    {now.time, 0, 1, now.temperature, now.temperature, .lumped = true}};
}

bool fastest_rate(const equations *eq, instant now, double *rate, fault *f) {
    const domain *d = eq->domain;
    survey s = survey_at(d, now);
    if (!(s.stiffness = array_new(dof_count(d), 2 * sizeof(double))))
        return OUT_OF_MEMORY(f);
    s.mass = s.stiffness + dof_count(d);
    for_each_cell(d, 0, (int)d->dofs, visit, &s);
    for_each_other_element(d, visit, &s);
    *rate = 0;
    for (int p = 0; p < d->dofs; p++)
        if (s.stiffness[p] > 0 && !is_constrained(d, p))
            *rate = fmax(*rate, s.stiffness[p] / s.mass[p]);
    array_free(s.stiffness);
    return true;
}

size_t flag_explicit_cells(const domain *d, instant now, double dt, bool *is_explicit) {
    survey s = survey_at(d, now);
    s.dt = dt;
    s.is_explicit = is_explicit;
    for_each_cell(d, 0, (int)d->dofs, visit, &s);
    return s.explicit_count;
}
