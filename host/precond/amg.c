/* Algebraic multigrid: builds the levels one from another until a dense inverse will do. */
#include "host/precond/amg.h"

#include "host/precond/precond.h"
#include "kernels/memory.h"
#include "kernels/threads.h"

/* On a stretched rectangle the diagonal couplings are a quarter of the strong ones, and must not
 * count. Coarse levels have many couplings of middling size. */
static const double first_threshold = 0.3, later_threshold = 0.1;
/* 4/3 over the spectral radius of D^-1 A, which for elements is nearer 1.5 than its bound of 2. */
static const double damping = 0.85;
/* In a network with no geometry, a smoothed prolongator makes the next level dense. */
static const double most_growth = 3;

static void sliced_free(sliced *s) {
    array_free(s->start);
    array_free(s->column);
    array_free(s->value);
}

void algebraic_free(algebraic *hierarchy) {
    for (int l = 0; hierarchy && l < ALGEBRAIC_MAX_LEVELS; l++) {
        sliced_free(&hierarchy->level[l].a);
        sliced_free(&hierarchy->level[l].restriction);
        sliced_free(&hierarchy->level[l].prolongation);
        array_free(hierarchy->level[l].row_sum);
    }
    array_free(hierarchy);
}

static bool slice(const csr *a, double scale, bool square, int threads, sliced *to) {
    to->slices = (int)(in_whole_slices(a->rows) / SLICE);
    to->start = array_new((size_t)to->slices + 1, sizeof(int));
    for (int s = 0; to->start && s < to->slices; s++)
        to->start[s + 1] = to->start[s] + slice_width(a, square, s);
    const size_t columns = to->start ? (size_t)to->start[to->slices] : 0;
    to->column = array_unset(columns, SLICE * sizeof(int));
    to->value = array_unset(columns, SLICE * sizeof(float));
    if (!to->start || !to->column || !to->value)
        return false;
#pragma omp parallel for schedule(static) num_threads(threads_for(4 * columns, threads))
    for (int i = 0; i < to->slices * SLICE; i++)
        fill_sliced_row(a, scale, square, i, to);
    return true;
}

static bool make_smoother(const csr *a, double scale, int threads, algebraic_level *level) {
    const size_t length = in_whole_slices(a->rows);
    level->row_sum = array_new(length, 2 * sizeof(float));
    if (!level->row_sum)
        return false;
    level->inverse_l1 = level->row_sum + length;
#pragma omp parallel for schedule(static) num_threads(threads_for(length, threads))
    for (int i = 0; i < a->rows; i++)
        set_smoother_row(a, scale, i, level);
    return slice(a, scale, true, threads, &level->a);
}

typedef struct {
    csr p, r, coarse;
} coarse_level;

static void coarse_free(coarse_level *c) {
    csr_free(&c->p);
    csr_free(&c->r);
    csr_free(&c->coarse);
}

/* Leaves `coarse` without rows when it would take more than `budget` multiplications. */
static bool galerkin(const csr *a, const csr *p, int columns, double budget, int threads,
                     coarse_level *c) {
    csr ap = {0};
    bool ok = true;
    if (isinf(budget) || product_cost(a, p, threads) <= budget) {
        ok = multiply(a, p, columns, threads, &ap) && csr_transpose_oblong(&c->r, p, columns);
        if (ok && (isinf(budget) || product_cost(&c->r, &ap, threads) <= 2 * budget))
            ok = multiply(&c->r, &ap, columns, threads, &c->coarse);
    }
    csr_free(&ap);
    return ok;
}

static bool coarsen_by_aggregates(const algebraic *h, const csr *a, double threshold, int threads,
                                  coarse_level *c) {
    const double entries = a->start[a->rows];
    aggregation groups;
    bool ok = aggregate(a, copysign(1, h->scale), threshold, threads, &groups);
    if (ok && (groups.count > 0.8 * a->rows || h->count == ALGEBRAIC_MAX_LEVELS - 1)) {
        groups.count = 0; /* no coarser level would help */
        for (int i = 0; i < a->rows; i++)
            groups.of_row[i] = NO_AGGREGATE;
    }
    ok = ok && prolongator(a, &groups, damping, threads, &c->p) &&
         galerkin(a, &c->p, groups.count, 8 * entries, threads, c);
    if (ok && (!c->coarse.start || c->coarse.start[c->coarse.rows] > most_growth * entries)) {
        coarse_free(c);
        ok = prolongator(a, &groups, 0, threads, &c->p) &&
             galerkin(a, &c->p, groups.count, INFINITY, threads, c);
    }
    array_free(groups.of_row);
    array_free(groups.strong);
    return ok;
}

static bool add_level(algebraic *h, const csr *a, const precond_settings *settings, csr *next) {
    const int l = h->count - 1, threads = settings->threads,
              given = settings->coarse ? settings->coarse->count : 0;
    const struct coarse_space *space = l < given ? &settings->coarse->level[l] : NULL;
    algebraic_level *level = &h->level[l];
    coarse_level c = {0};
    const bool ok =
        (space ? galerkin(a, &space->p, space->columns, INFINITY, threads, &c)
               : coarsen_by_aggregates(h, a, l == given ? first_threshold : later_threshold,
                                       threads, &c)) &&
        make_smoother(a, h->scale, threads, level) &&
        slice(space ? &space->p : &c.p, 1, false, threads, &level->prolongation) &&
        slice(&c.r, 1, false, threads, &level->restriction);
    h->level[h->count++].rows = c.coarse.rows;
    *next = c.coarse;
    c.coarse = (csr){0};
    coarse_free(&c);
    return ok;
}

/* Gauss-Jordan with no exchanges. A mode whose pivot has vanished is left alone. */
static void invert(const csr *a, double scale, double *x) {
    const int n = a->rows;
    double diagonal[ALGEBRAIC_MAX_DIRECT];
    for (int i = 0; i < n; i++) {
        for (int k = a->start[i]; k < a->start[i + 1]; k++)
            x[i * n + a->column[k]] = scale * a->value[k];
        diagonal[i] = fabs(x[i * n + i]);
    }
    for (int k = 0; k < n; k++) {
        const double inverse = fabs(x[k * n + k]) > 1e-15 * diagonal[k] ? 1 / x[k * n + k] : 0;
        x[k * n + k] = 1;
        for (int j = 0; j < n; j++)
            x[k * n + j] *= inverse;
        for (int i = 0; i < n; i++) {
            const double multiplier = x[i * n + k];
            if (i == k)
                continue;
            x[i * n + k] = 0;
            for (int j = 0; j < n; j++)
                x[i * n + j] -= multiplier * x[k * n + j];
        }
    }
}

/* The reciprocal of a typical diagonal entry, or 0 when they are not all of one sign. */
static double scale_for(const csr *a) {
    double least = INFINITY, greatest = -INFINITY;
    for (int i = 0; i < a->rows; i++) {
        const int k = csr_find(a, i, i);
        if (a->start[i] == a->start[i + 1])
            continue;
        const double diagonal = k < 0 ? 0 : a->value[k];
        least = diagonal < least ? diagonal : least;
        greatest = diagonal > greatest ? diagonal : greatest;
    }
    if (least > greatest)
        return 1;
    return least > 0 || greatest < 0
               ? copysign(1 / (sqrt(fabs(least)) * sqrt(fabs(greatest))), least)
               : 0;
}

static bool build(map_source source, const precond_settings *settings, preconditioner *m,
                  fault *f) {
    const csr *a = source.sparse;
    algebraic *h = m->aggregates = array_new(1, sizeof *h);
    if (!h)
        return OUT_OF_MEMORY(f);
    m->map = (map_source){.kind = MAP_ALGEBRAIC, .aggregates = h};
    h->count = 1;
    h->level[0].rows = a->rows;
    h->scale = scale_for(a);
    if (h->scale == 0)
        return REFUSE(f, "/solver/preconditioner",
                      "amg needs a diagonal that is all of one sign. Use gmres with ilut.");
    csr current = {0};
    bool ok = true;
    while (ok && a->rows > ALGEBRAIC_MAX_DIRECT) {
        csr next = {0};
        ok = add_level(h, a, settings, &next) || OUT_OF_MEMORY(f);
        csr_free(&current);
        current = next;
        a = &current;
    }
    if (ok)
        invert(a, h->scale, h->direct_inverse);
    csr_free(&current);
    return ok;
}

const precond_type precond_amg = {.name = "amg",
                                  .title = "algebraic multigrid",
                                  .build = build,
                                  .sources = FROM(MAP_CSR),
                                  .bytes_per_entry = 60,
                                  .needs_symmetry = true,
                                  .in_float = true,
                                  .strong = true};
