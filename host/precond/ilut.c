/* Incomplete LU with two thresholds (Saad, 1994): an entry goes if it is small beside its row, and
 * of the rest each triangle keeps as many as A has there, and `fill` more. */
#include "host/precond/precond.h"
#include "host/support/list.h"
#include "kernels/memory.h"

#include <limits.h>
#include <stdlib.h>

typedef struct {
    int column;
    double value, size;
} entry;

typedef struct {
    const csr *a;
    int fill;
    double drop;
    LIST(entry) factors;
    int *start, *diagonal;
    /* The row at hand: dense, with a heap of the columns that have yet to be visited. */
    double *dense;
    int *seen_in, *heap, heap_size;
    entry *kept;
    double *sizes;
} elimination;

static void touch(elimination *e, int row, int column) {
    if (e->seen_in[column] == row + 1)
        return;
    e->seen_in[column] = row + 1;
    e->dense[column] = 0;
    int at = e->heap_size++;
    for (; at > 0 && e->heap[(at - 1) / 2] > column; at = (at - 1) / 2)
        e->heap[at] = e->heap[(at - 1) / 2];
    e->heap[at] = column;
}

static int take_leftmost(elimination *e) {
    const int leftmost = e->heap[0], moved = e->heap[--e->heap_size];
    int at = 0;
    for (int child = 1; child < e->heap_size; at = child, child = 2 * at + 1) {
        child += child + 1 < e->heap_size && e->heap[child + 1] < e->heap[child];
        if (moved <= e->heap[child])
            break;
        e->heap[at] = e->heap[child];
    }
    e->heap[at] = moved;
    return leftmost;
}

/* The size that is `rank`-th from the largest, from 0, by Hoare's selection. */
static double size_at_rank(double *size, int count, int rank) {
    for (int low = 0, high = count - 1; low < high;) {
        const double pivot = size[rank];
        int i = low, j = high;
        while (i <= j) {
            while (size[i] > pivot)
                i++;
            while (size[j] < pivot)
                j--;
            if (i > j)
                break;
            const double moved = size[i];
            size[i++] = size[j];
            size[j--] = moved;
        }
        low = j < rank ? i : low;
        high = rank < i ? j : high;
    }
    return size[rank];
}

/* They stay in the order of their columns. */
static bool keep_largest(elimination *e, int count, long most) {
    for (int k = 0; k < count; k++)
        e->sizes[k] = e->kept[k].size;
    const double too_small = count > most ? size_at_rank(e->sizes, count, (int)most) : 0;
    for (int k = 0; k < count; k++)
        most -= e->kept[k].size > too_small;
    for (int k = 0; k < count; k++) {
        const bool stays =
            e->kept[k].size > too_small || (e->kept[k].size == too_small && most-- > 0);
        if (stays && !LIST_PUSH(&e->factors, e->kept[k]))
            return false;
    }
    return true;
}

static bool factor_row(elimination *e, int i) {
    const csr *a = e->a;
    const int own_diagonal = csr_find(a, i, i);
    double largest = 0;
    for (int k = a->start[i]; k < a->start[i + 1]; k++) {
        touch(e, i, a->column[k]);
        e->dense[a->column[k]] = a->value[k];
        largest = fmax(largest, fabs(a->value[k]));
    }
    const double negligible = e->drop * largest;
    int count = 0;
    for (int j = take_leftmost(e); j < i; j = take_leftmost(e)) {
        if (!(fabs(e->dense[j]) > negligible))
            continue;
        const entry *u = &e->factors.item[e->diagonal[j]], *end = &e->factors.item[e->start[j + 1]];
        const double multiplier = e->dense[j] / u->value;
        e->kept[count++] = (entry){j, multiplier, fabs(e->dense[j])};
        while (++u < end) {
            touch(e, i, u->column);
            e->dense[u->column] -= multiplier * u->value;
        }
    }
    if (!keep_largest(e, count, (long)e->fill + own_diagonal - a->start[i]))
        return false;
    /* A pivot that has vanished is replaced: the method makes up for it. */
    const double pivot = fabs(e->dense[i]) > 1e-14 * largest ? e->dense[i] : 1e-4 * largest;
    e->diagonal[i] = (int)e->factors.count;
    for (count = 0; e->heap_size > 0;) {
        const int j = take_leftmost(e);
        if (fabs(e->dense[j]) > negligible)
            e->kept[count++] = (entry){j, e->dense[j], fabs(e->dense[j])};
    }
    bool ok = LIST_PUSH(&e->factors, ((entry){.column = i, .value = pivot})) &&
              keep_largest(e, count, (long)e->fill + a->start[i + 1] - own_diagonal - 1);
    e->start[i + 1] = (int)e->factors.count;
    return ok;
}

static bool hand_over(const elimination *e, csr *lu) {
    if (!csr_init(lu, e->a->rows, (int)e->factors.count))
        return false;
    for (int i = 0; i <= lu->rows; i++)
        lu->start[i] = e->start[i];
    for (size_t k = 0; k < e->factors.count; k++) {
        lu->column[k] = e->factors.item[k].column;
        lu->value[k] = e->factors.item[k].value;
    }
    return true;
}

static bool build(map_source source, const precond_settings *settings, preconditioner *m,
                  fault *f) {
    const size_t n = (size_t)source.sparse->rows + 1;
    csr a = {0};
    int *indices = array_new(n, 4 * sizeof(int));
    /* The more fill is allowed, the smaller the entries that are worth keeping. */
    elimination e = {.a = &a,
                     .fill = settings->fill,
                     .drop = 1e-4 * pow(10 / fmax(settings->fill, 10), 4),
                     .dense = array_new(n, 2 * sizeof(double)),
                     .kept = array_new(n, sizeof(entry))};
    bool ok =
        (indices && e.dense && e.kept && copy_with_diagonal(&a, source.sparse)) || OUT_OF_MEMORY(f);
    if (ok) {
        e.sizes = e.dense + n;
        e.start = indices;
        e.diagonal = indices + n;
        e.seen_in = indices + 2 * n;
        e.heap = indices + 3 * n;
    }
    const double most_entries = fmin(settings->memory / (2 * sizeof(entry) + 12), INT_MAX / 2);
    for (int i = 0; ok && i < a.rows; i++)
        ok = (factor_row(&e, i) || OUT_OF_MEMORY(f)) &&
             ((double)e.factors.count < most_entries ||
              REFUSE(f, "/solver/fill",
                     "ILUT's factors outgrow the memory. Give a lower solver.fill."));
    ok = ok && (hand_over(&e, &m->sparse_factors) || OUT_OF_MEMORY(f));
    m->map = (map_source){.kind = MAP_CSR_FACTORS, .sparse = &m->sparse_factors};
    csr_free(&a);
    free(e.factors.item);
    array_free(indices);
    array_free(e.dense);
    array_free(e.kept);
    return ok;
}

const precond_type precond_ilut = {.name = "ilut",
                                   .title = "ILUT",
                                   .build = build,
                                   .is_triangular = true,
                                   .sources = FROM(MAP_CSR),
                                   .bytes_per_entry = 130,
                                   .nonsymmetric = true};
