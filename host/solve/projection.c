#include "host/solve/projection.h"

#include "host/krylov/pass.h"

#include <string.h>

void projection_init(projection *p, const krylov *k) {
    p->basis = k->be->ops->vectors_new(k->be, BASIS_SIZE + MEMORIES + 1);
    if (!p->basis)
        return;
    p->spare = vector_at(k->be, p->basis, BASIS_SIZE);
    p->guess = vector_at(k->be, p->spare, MEMORIES);
}

void projection_forget(projection *p) {
    *p = (projection){.basis = p->basis, .spare = p->spare, .guess = p->guess};
}

void projection_remember(projection *p, const double *added, double solves) {
    for (int w = 0; w < MEMORIES; w++) {
        const double kept = pow(1 - pow(3, -w), solves);
        for (int j = 0; j < BASIS_SIZE; j++)
            p->recent[w][j] = kept * p->recent[w][j] + added[j];
    }
}

void projection_guess(projection *p, krylov_run *run) {
    const krylov *k = &run->space;
    if (!p->basis)
        return;
    double added[BASIS_SIZE] = {0};
    if (p->count > 0) {
        recompute_residual(run, run->solution);
        k->be->ops->project(k->be, p->basis, p->count, k->r, added);
        k->be->ops->accumulate(k->be, run->solution, p->basis, p->count, added);
    }
    projection_remember(p, added, 1);
    vec_copy(k, p->guess, run->solution);
}

static double dot(const double *a, const double *b) {
    double sum = 0;
    for (int j = 0; j < BASIS_SIZE; j++)
        sum += a[j] * b[j];
    return sum;
}

/* Makes room in a full basis, by keeping only what the recent solves have used. */
static void shrink(projection *p, const krylov *k) {
    double kept[MEMORIES][BASIS_SIZE];
    int count = 0;
    for (int back = 0; back < MEMORIES; back++) {
        double *q = memcpy(kept[count], p->recent[back], sizeof *kept);
        const double whole = dot(q, q);
        for (int i = 0; i < 2 * count; i++) { /* Gram-Schmidt, twice */
            const double along = dot(kept[i % count], q);
            for (int j = 0; j < BASIS_SIZE; j++)
                q[j] -= along * kept[i % count][j];
        }
        const double rest = dot(q, q);
        for (int j = 0; rest > 0 && j < BASIS_SIZE; j++)
            q[j] /= sqrt(rest);
        count += rest > 1e-24 * whole;
    }
    for (int i = 0; i < count; i++) {
        vec_zero(k, vector_at(k->be, p->spare, i));
        k->be->ops->accumulate(k->be, vector_at(k->be, p->spare, i), p->basis, p->count, kept[i]);
    }
    for (int i = 0; i < count; i++)
        vec_copy(k, vector_at(k->be, p->basis, i), vector_at(k->be, p->spare, i));
    for (int solve = 0; solve < MEMORIES; solve++) {
        double turned[BASIS_SIZE] = {0};
        for (int i = 0; i < count; i++)
            turned[i] = dot(kept[i], p->recent[solve]);
        memcpy(p->recent[solve], turned, sizeof turned);
    }
    p->count = count;
}

void projection_learn(projection *p, krylov_run *run, bool iterated) {
    const krylov *k = &run->space;
    if (!p->basis || !iterated)
        return;
    if (p->count == BASIS_SIZE)
        shrink(p, k);
    vector d = vector_at(k->be, p->basis, p->count), image = k->x;
    double along[BASIS_SIZE] = {0}, energy = 0;
    vec_add(k, d, run->solution, constant(-1), p->guess);
    map_apply(k, k->a, d, image, dot_with(d, PROBE));
    run->products++;
    k->be->ops->read(k->be, PROBE, 1, &energy);
    if (p->count > 0)
        k->be->ops->project(k->be, p->basis, p->count, image, along);
    const double rest = energy - dot(along, along);
    if (!(rest > 1e-4 * energy))
        return;
    along[p->count] = sqrt(rest);
    projection_remember(p, along, 0);
    for (int j = 0; j < p->count; j++)
        along[j] = -along[j];
    if (p->count > 0)
        k->be->ops->accumulate(k->be, d, p->basis, p->count, along);
    vec_scale(k, d, constant(1 / sqrt(rest)), d);
    p->count++;
}
