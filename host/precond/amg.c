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
static const double most_growth = 3, most_products = 8; /* for each entry */
static const double most_kept = 0.8; /* of the rows, or no coarser level would help */
/* A level of fewer rows takes the host less time than a device takes to answer. */
enum { WORTH_A_DEVICE = 2000 };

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
    bool ok = aggregate(a, copysign(1, h->scale), threshold, threads, NULL, &groups);
    if (ok && (groups.count > most_kept * a->rows || h->count == ALGEBRAIC_MAX_LEVELS - 1)) {
        groups.count = 0;
        for (int i = 0; i < a->rows; i++)
            groups.of_row[i] = NO_AGGREGATE;
    }
    ok = ok && prolongator(a, &groups, damping, threads, &c->p) &&
         galerkin(a, &c->p, groups.count, most_products * entries, threads, c);
    if (ok && (!c->coarse.start || c->coarse.start[c->coarse.rows] > most_growth * entries)) {
        coarse_free(c);
        ok = prolongator(a, &groups, 0, threads, &c->p) &&
             galerkin(a, &c->p, groups.count, INFINITY, threads, c);
    }
    array_free(groups.of_row);
    array_free(groups.strong);
    return ok;
}

/* Of the last level so far: what the mesh knows of the next, or NULL. */
static const struct coarse_space *given_space(const algebraic *h,
                                              const precond_settings *settings) {
    const coarse_spaces *given = settings->coarse;
    return given && h->count <= given->count ? &given->level[h->count - 1] : NULL;
}

static double threshold_of(const algebraic *h, const precond_settings *settings) {
    const int given = settings->coarse ? settings->coarse->count : 0;
    return h->count == given + 1 ? first_threshold : later_threshold;
}

/* `next` receives only a pattern, or nothing where this level is not the usual kind. */
static bool add_device_level(algebraic *h, const csr *a, const precond_settings *settings,
                             csr *next) {
    backend *be = settings->device;
    const struct coarse_space *space = given_space(h, settings);
    const double entries = space ? INFINITY : (double)a->start[a->rows];
    aggregation groups = {0};
    bool ok = space || aggregate(a, copysign(1, h->scale), threshold_of(h, settings),
                                 settings->threads, be, &groups);
    const algebraic_step step = {space ? &space->p : NULL,
                                 groups.of_row,
                                 space ? space->columns : groups.count,
                                 damping,
                                 h->scale,
                                 most_products * entries,
                                 most_growth * entries};
    const bool is_usual = ok && step.columns > 0 &&
                          (space || step.columns <= most_kept * a->rows) &&
                          h->count < ALGEBRAIC_MAX_LEVELS - 1;
    const int found = is_usual ? be->ops->device->coarsen_algebraic(be, &step) : -1;
    if (found >= 0 && (ok = csr_init(next, step.columns, found))) {
        be->ops->device->fetch_algebraic(be, next, false);
        h->on_device++;
        h->level[h->count++].rows = step.columns;
    }
    array_free(groups.of_row);
    array_free(groups.strong);
    return ok && !backend_failed(be);
}

/* Leaves the host with the values of the level that comes next: `first`, or else `later`. */
static bool add_device_levels(algebraic *h, map_source first, const precond_settings *settings,
                              csr *later) {
    backend *be = settings->device;
    for (const csr *a = first.sparse;
         a->rows > (a == later ? WORTH_A_DEVICE : ALGEBRAIC_MAX_DIRECT); a = later) {
        csr next = {0};
        if (!add_device_level(h, a, settings, &next)) {
            csr_free(&next);
            return false;
        }
        if (!next.start)
            break;
        csr_free(later);
        *later = next;
    }
    if (later->start)
        be->ops->device->fetch_algebraic(be, later, true);
    else
        be->ops->device->retrieve(be, first);
    return !backend_failed(be);
}

static bool add_level(algebraic *h, const csr *a, const precond_settings *settings, csr *next) {
    const int l = h->count - 1, threads = settings->threads;
    const struct coarse_space *space = given_space(h, settings);
    algebraic_level *level = &h->level[l];
    coarse_level c = {0};
    const bool ok = (space ? galerkin(a, &space->p, space->columns, INFINITY, threads, &c)
                           : coarsen_by_aggregates(h, a, threshold_of(h, settings), threads, &c)) &&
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

static value_range range_of_diagonal(const csr *a) {
    double least = INFINITY, greatest = -INFINITY;
    for (int i = 0; i < a->rows; i++) {
        const int k = csr_find(a, i, i);
        if (a->start[i] == a->start[i + 1])
            continue;
        const double diagonal = k < 0 ? 0 : a->value[k];
        least = diagonal < least ? diagonal : least;
        greatest = diagonal > greatest ? diagonal : greatest;
    }
    return (value_range){least, greatest};
}

/* The reciprocal of a typical diagonal entry, or 0 when they are not all of one sign. */
static double scale_for(value_range diagonal) {
    const double least = diagonal.least, greatest = diagonal.greatest;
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
    backend *be = settings->device;
    value_range diagonal = {0};
    const bool on_device = be && be->ops->device->begin_algebraic(be, a, &diagonal);
    if (be && !on_device)
        be->ops->device->retrieve(be, source);
    if (be && backend_failed(be))
        return true; /* the back end keeps the cause */
    h->scale = scale_for(on_device ? diagonal : range_of_diagonal(a));
    if (h->scale == 0)
        return REFUSE(f, "/solver/preconditioner",
                      "amg needs a diagonal that is all of one sign. Use gmres with ilut.");
    csr current = {0};
    bool ok = !on_device || add_device_levels(h, source, settings, &current);
    if (!ok) {
        csr_free(&current);
        return backend_failed(be) || OUT_OF_MEMORY(f);
    }
    a = current.start ? &current : a;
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
                                  .builds_on_device = true,
                                  .in_float = true,
                                  .strong = true};
