/* Sparse matrix products, row by row (Gustavson, 1978). */
#include "host/precond/amg.h"
#include "kernels/memory.h"
#include "kernels/row_builder.h"
#include "kernels/threads.h"

double product_cost(const csr *a, const csr *b, int threads) {
    size_t cost = 0;
#pragma omp parallel for schedule(static) reduction(+ : cost) num_threads(threads_for((size_t)a->rows, threads))
    for (int i = 0; i < a->rows; i++)
        cost += row_cost(a, b, i);
    return (double)cost;
}

/* `sum` is zero before and after. The loop has no branch that depends on the data. */
static int multiply_row(const csr *a, const csr *b, int i, int *seen_in, double *sum, int *column,
                        double *value) {
    int count = 0;
    for (int k = a->start[i]; k < a->start[i + 1]; k++) {
        const double factor = a->value[k];
        for (int at = b->start[a->column[k]], end = b->start[a->column[k] + 1]; at < end; at++) {
            const int j = b->column[at];
            column[count] = j;
            count += seen_in[j] != i + 1;
            seen_in[j] = i + 1;
            sum[j] += factor * b->value[at];
        }
    }
    for (int k = 0; k < count; k++) {
        value[k] = sum[column[k]];
        sum[column[k]] = 0;
    }
    return count;
}

bool multiply(const csr *a, const csr *b, int columns, int threads, csr *product) {
    row_builder rows;
    threads = threads_for((size_t)a->start[a->rows] / 4, threads);
    if (!rows_begin(&rows, a->rows, threads))
        return false;
#pragma omp parallel for schedule(static) num_threads(threads)
    for (int part = 0; part < threads; part++) {
        row_part *own = &rows.part[part];
        int *seen_in = array_new((size_t)columns, sizeof(int));
        double *sum = array_new((size_t)columns, sizeof(double));
        const size_t usual = (size_t)(a->start[own->last] - a->start[own->first]);
        own->failed = !seen_in || !sum;
        for (int i = own->first; i < own->last && rows_reserve(own, (size_t)columns + 1, usual);
             i++) {
            rows.length[i] = multiply_row(a, b, i, seen_in, sum, own->column + own->count,
                                          own->value + own->count);
            own->count += (size_t)rows.length[i];
        }
        array_free(seen_in);
        array_free(sum);
    }
    return rows_finish(&rows, product);
}
