/* Restarted GMRES (Saad and Schultz, 1986) and LGMRES (Baker, Jessup and Manteuffel, 2005), which
 * ends each cycle with the corrections of the last few. One iteration is one Arnoldi step.
 *
 * A cycle builds A Z = V H with V orthonormal, and Givens rotations keep H triangular. The
 * directions z_j = M^-1 v_j are kept (Saad's flexible form), so that A Z = V H holds to rounding
 * whatever M does. H is small and lives on the host. */
#include "host/krylov/method.h"

enum { LONGEST_CYCLE = MAX_RESTART + MAX_AUGMENT };

typedef struct {
    int steps;  /* in this cycle */
    int cycles; /* finished */
    double g[LONGEST_CYCLE + 1], cosine[LONGEST_CYCLE], sine[LONGEST_CYCLE];
    double y[LONGEST_CYCLE + 1];
    double h[]; /* column j has j + 2 entries */
} arnoldi;

static size_t column_start(int j) {
    return (size_t)j * (size_t)(j + 3) / 2;
}

static krylov_cost cost(method_shape shape, bool preconditioned) {
    int cycle = shape.degree + shape.augment;
    return (krylov_cost){cycle + 1 + shape.augment + (preconditioned ? shape.degree : 0), 1,
                         sizeof(arnoldi) + column_start(cycle) * sizeof(double)};
}

static vector basis(const krylov *k, int j) {
    return work(k, j);
}

static vector old_correction(const krylov *k, int index) {
    return work(k, k->shape.degree + k->shape.augment + 1 + index);
}

static vector direction(const krylov *k, int j) {
    if (j >= k->shape.degree)
        return old_correction(k, j - k->shape.degree);
    return k->m ? old_correction(k, k->shape.augment + j) : basis(k, j);
}

static double length_of(const krylov *k, vector v) {
    double square = 0;
    k->be->ops->project(k->be, v, 1, v, &square);
    return sqrt(square);
}

static void start(const krylov *k) {
    arnoldi *a = k->state;
    a->steps = a->cycles = 0;
}

/* w -= V V' w, twice, which leaves it orthogonal to working precision. h receives V' w. */
static void orthogonalise(const krylov *k, int count, vector w, double *h, double *scratch) {
    for (int round = 0; round < 2; round++) {
        k->be->ops->project(k->be, basis(k, 0), count, w, scratch);
        for (int i = 0; i < count; i++) {
            h[i] = (round ? h[i] : 0) + scratch[i];
            scratch[i] = -scratch[i];
        }
        k->be->ops->accumulate(k->be, w, basis(k, 0), count, scratch);
    }
}

/* False when the new column depends on the others. */
static bool rotate(arnoldi *a, int j, double *h, double size) {
    for (int i = 0; i < j; i++) {
        double upper = a->cosine[i] * h[i] + a->sine[i] * h[i + 1];
        h[i + 1] = a->cosine[i] * h[i + 1] - a->sine[i] * h[i];
        h[i] = upper;
    }
    double pivot = hypot(h[j], h[j + 1]);
    if (!(pivot > 1e-15 * size))
        return false;
    a->cosine[j] = h[j] / pivot;
    a->sine[j] = h[j + 1] / pivot;
    h[j] = pivot;
    a->g[j + 1] = -a->sine[j] * a->g[j];
    a->g[j] *= a->cosine[j];
    return true;
}

/* x += Z H^-1 g */
static void end_cycle(const krylov *k) {
    arnoldi *a = k->state;
    const int n = a->steps, plain = n < k->shape.degree ? n : k->shape.degree;
    if (n == 0)
        return;
    for (int i = n - 1; i >= 0; i--) {
        a->y[i] = a->g[i];
        for (int j = i + 1; j < n; j++)
            a->y[i] -= a->h[column_start(j) + (size_t)i] * a->y[j];
        a->y[i] /= a->h[column_start(i) + (size_t)i];
    }
    vector correction = basis(k, n); /* which is spent */
    vec_zero(k, correction);
    k->be->ops->accumulate(k->be, correction, direction(k, 0), plain, a->y);
    if (n > plain)
        k->be->ops->accumulate(k->be, correction, direction(k, plain), n - plain, a->y + plain);
    vec_add(k, k->x, k->x, constant(1), correction);
    const int kept = k->shape.augment;
    const double length = kept > 0 ? length_of(k, correction) : 0;
    if (kept > 0 && length > 0 && isfinite(length))
        vec_scale(k, old_correction(k, a->cycles++ % kept), constant(1 / length), correction);
    a->steps = 0;
}

static void iterate(const krylov *k) {
    arnoldi *a = k->state;
    const int j = a->steps;
    if (j == 0) {
        a->g[0] = length_of(k, k->r);
        vec_scale(k, basis(k, 0), constant(1 / a->g[0]), k->r);
    }
    vector w = basis(k, j + 1), z = direction(k, j);
    double *h = &a->h[column_start(j)], size = 0;
    if (j < k->shape.degree)
        precondition(k, k->m, basis(k, j), z);
    map_apply(k, k->a, z, w, no_dots()); /* w = A z_j */
    orthogonalise(k, j + 1, w, h, a->y);
    const double below = h[j + 1] = length_of(k, w);
    for (int i = 0; i <= j + 1; i++)
        size = hypot(size, h[i]);
    if (!rotate(a, j, h, size)) {
        if (j < k->shape.degree)
            let(k, RR, constant(NAN)); /* a breakdown */
        else
            end_cycle(k);
        return;
    }
    a->steps++;
    vec_scale(k, w, constant(below > 0 ? 1 / below : 0), w);
    /* r = s^2 r + c g_(j+1) v_(j+1) */
    k->be->ops->combine(k->be, k->r, 2,
                        (term[]){{constant(a->sine[j] * a->sine[j]), k->r},
                                 {constant(a->cosine[j] * a->g[j + 1]), w}});
    let(k, RR, constant(a->g[j + 1] * a->g[j + 1]));
    if (a->steps == k->shape.degree + (a->cycles < k->shape.augment ? a->cycles : k->shape.augment))
        end_cycle(k);
}

const krylov_method method_gmres = {
    .name = "gmres",
    .title = "GMRES",
    .takes = TAKES_RESTART,
    .stabilised = true,
    .stepwise = true,
    .cost = cost,
    .start = start,
    .iterate = iterate,
    .finish = end_cycle,
};

const krylov_method method_lgmres = {
    .name = "lgmres",
    .title = "LGMRES",
    .takes = TAKES_RESTART | TAKES_AUGMENT,
    .stabilised = true,
    .stepwise = true,
    .cost = cost,
    .start = start,
    .iterate = iterate,
    .finish = end_cycle,
};
