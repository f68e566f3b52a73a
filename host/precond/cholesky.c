/* The complete factors L D L', within the envelope: all that lies between each row's first entry
 * and its diagonal. They are cheap for a small or slender mesh, however stretched its cells are. */
#include "host/precond/precond.h"
#include "kernels/memory.h"

#include <limits.h>

/* Of its diagonal. Rounding has taken all of a smaller pivot. */
static const double smallest_pivot = 1e-15;
/* Each entry is held here, and twice with its column in the factors. */
static const double bytes_per_entry = 32;

typedef struct {
    int rows;
    int *first;    /* the column at which each row begins */
    size_t *start; /* of each row among the values, which end with its diagonal */
    double *value;
} envelope;

/* To be indexed by column. */
static double *row_of(const envelope *e, int i) {
    return e->value + (e->start[i] - (size_t)e->first[i]);
}

static void find_envelope(const csr *a, envelope *e) {
    for (int i = 0; i < a->rows; i++) {
        e->first[i] = i;
        for (int k = a->start[i]; k < a->start[i + 1]; k++)
            e->first[i] = a->column[k] < e->first[i] ? a->column[k] : e->first[i];
        e->start[i + 1] = e->start[i] + (size_t)(i - e->first[i] + 1);
    }
}

/* Row i first becomes that of L D, and then that of L. An empty row gets a 1. */
static void factor_row(const csr *a, const envelope *e, int i) {
    double *row = row_of(e, i);
    row[i] = 1;
    for (int k = a->start[i]; k < a->start[i + 1]; k++)
        if (a->column[k] <= i)
            row[a->column[k]] = a->value[k];
    for (int j = e->first[i]; j < i; j++) {
        const double *above = row_of(e, j);
        double sum = 0;
#pragma omp simd reduction(+ : sum)
        for (int k = e->first[j] > e->first[i] ? e->first[j] : e->first[i]; k < j; k++)
            sum += row[k] * above[k];
        row[j] -= sum;
    }
    const double diagonal = row[i];
    for (int j = e->first[i]; j < i; j++) {
        const double multiplier = row[j] / row_of(e, j)[j];
        row[i] -= multiplier * row[j];
        row[j] = multiplier;
    }
    if (!(fabs(row[i]) > smallest_pivot * fabs(diagonal)))
        row[i] = diagonal != 0 ? smallest_pivot * diagonal : 1;
}

/* As L and U = D L'. `next` is room for a number for each row. */
static void write_factors(const envelope *e, int *next, csr *lu) {
    for (int i = 0; i < e->rows; i++) {
        next[i] += i - e->first[i] + 1;
        for (int j = e->first[i]; j < i; j++)
            next[j]++;
    }
    for (int i = 0; i < e->rows; i++) {
        lu->start[i + 1] = lu->start[i] + next[i];
        next[i] = lu->start[i];
    }
    for (int i = 0; i < e->rows; i++) {
        const double *row = row_of(e, i);
        for (int j = e->first[i]; j <= i; j++) {
            lu->column[next[i]] = j;
            lu->value[next[i]++] = row[j];
            if (j == i)
                break;
            lu->column[next[j]] = i;
            lu->value[next[j]++] = row[j] * row_of(e, j)[j];
        }
    }
}

static bool factor(const csr *a, double memory, envelope *e, int *next, csr *lu, fault *f) {
    find_envelope(a, e);
    const size_t entries = e->start[a->rows];
    if (entries > INT_MAX / 2 || bytes_per_entry * (double)entries > memory)
        return REFUSE(f, "/solver/preconditioner",
                      "The Cholesky factors would take %.0f MB, which is too much. Use amg or ic0.",
                      bytes_per_entry * (double)entries / 1e6);
    if (!(e->value = array_new(entries, sizeof *e->value)) ||
        !csr_init(lu, a->rows, 2 * (int)entries - a->rows))
        return OUT_OF_MEMORY(f);
    for (int i = 0; i < a->rows; i++)
        factor_row(a, e, i);
    write_factors(e, next, lu);
    return true;
}

static bool build(map_source source, const precond_settings *settings, preconditioner *m,
                  fault *f) {
    const csr *a = source.sparse;
    envelope e = {.rows = a->rows,
                  .first = array_new((size_t)a->rows, sizeof(int)),
                  .start = array_new((size_t)a->rows + 1, sizeof(size_t))};
    int *next = array_new((size_t)a->rows, sizeof *next);
    m->map = (map_source){.kind = MAP_CSR_FACTORS, .sparse = &m->sparse_factors};
    const bool ok = ((e.first && e.start && next) || OUT_OF_MEMORY(f)) &&
                    factor(a, settings->memory, &e, next, &m->sparse_factors, f);
    array_free(e.first);
    array_free(e.start);
    array_free(e.value);
    array_free(next);
    return ok;
}

const precond_type precond_cholesky = {.name = "cholesky",
                                       .title = "Cholesky's factors",
                                       .build = build,
                                       .is_triangular = true,
                                       .sources = FROM(MAP_CSR),
                                       .bytes_per_entry = 160,
                                       .needs_symmetry = true,
                                       .strong = true};
