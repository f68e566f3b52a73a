/* In Oppenheim's network, each patch's emissive power is joined to its radiosity by a conductance
 * g, and the radiosities to each other by A F. With L the Laplacian of those, eliminating the
 * radiosities leaves  C = g (g + L)^-1 g.  The matrix has no positive coupling, so its inverse is
 * made of sums of one sign, and even a black surface's huge g costs no digits. */
#include "host/radiation/exchange_areas.h"

#include "kernels/memory.h"
#include "kernels/threads.h"

enum { BLOCK = 16 };

/* The columns of some pivots, each as it was when its turn came; and the same over the pivot. */
typedef struct {
    size_t n, first, count;
    double *column, *multiplier; /* [pivot][n] */
} pivot_block;

static double *lower_entry(double *a, size_t n, size_t i, size_t j) {
    return i > j ? &a[i * n + j] : &a[j * n + i];
}

/* Sweeps the block's own rows, which are whole in `row`. */
static void sweep_within(const pivot_block *b, double *row) {
    const size_t n = b->n;
    for (size_t k = 0; k < b->count; k++) {
        const size_t pivot = b->first + k;
        double *own = row + k * n, *column = b->column + k * n, *multiplier = b->multiplier + k * n;
        const double inverse = 1 / own[pivot];
        for (size_t j = 0; j < n; j++)
            own[j] = multiplier[j] = inverse * (column[j] = own[j]);
        own[pivot] = -inverse;
        for (size_t i = 0; i < b->count; i++) {
            const double factor = i == k ? 0 : column[b->first + i];
            for (size_t j = 0; factor != 0 && j < n; j++)
                row[i * n + j] -= factor * multiplier[j];
            row[i * n + pivot] = own[b->first + i];
        }
    }
}

/* The lower triangle less column times multiplier, four pivots at a time. */
static void sweep_others(const pivot_block *b, double *a, thread_share own) {
    const size_t n = b->n;
    for (size_t i = (size_t)own.part; i < n; i += (size_t)own.parts)
        for (size_t k = 0; k < BLOCK; k += 4) {
            const double *m = b->multiplier + k * n, *c = b->column + k * n + i;
            const double c0 = c[0], c1 = c[n], c2 = c[2 * n], c3 = c[3 * n];
            double *row = a + i * n;
            if (k >= b->count || (c0 == 0 && c1 == 0 && c2 == 0 && c3 == 0))
                continue;
#pragma omp simd
            for (size_t j = 0; j <= i; j++)
                row[j] -= (c0 * m[j] + c1 * m[n + j]) + (c2 * m[2 * n + j] + c3 * m[3 * n + j]);
        }
}

/* Minus the inverse of a symmetric positive definite matrix, in its lower triangle, by the sweep
 * operator (Goodnight, 1979). */
static bool sweep(double *a, size_t n, int threads) {
    double *row = array_new(n, sizeof(double) * 3 * BLOCK);
    for (size_t first = 0; row && first < n; first += BLOCK) {
        const pivot_block b = {n, first, n - first < BLOCK ? n - first : BLOCK, row + BLOCK * n,
                               row + BLOCK * n * 2};
        for (size_t k = 0; k < BLOCK * n; k++) {
            row[k] = k / n < b.count ? *lower_entry(a, n, first + k / n, k % n) : 0;
            b.column[k] = 0;
        }
        sweep_within(&b, row);
        ON_THREADS(threads_for(n * n / 4, threads), sweep_others(&b, a, own));
        for (size_t k = 0; k < b.count * n; k++)
            *lower_entry(a, n, first + k / n, k % n) = row[k];
    }
    array_free(row);
    return row != NULL;
}

bool find_exchange_areas(const view_factors *v, const double *conductance, int threads,
                         double *between, double *to_openings) {
    const int count = v->patches.count;
    const size_t n = (size_t)count;
    for (size_t p = 0; p < n; p++) {
        const float *direct = v->direct + view_entry(v, (int)p, 0);
        double sum = conductance[p] + direct[n];
        for (size_t q = 0; q < n; q++) {
            between[p * n + q] = -direct[q];
            sum += q == p ? 0 : direct[q];
        }
        between[p * n + p] = sum;
    }
    if (!sweep(between, n, threads))
        return false;
    for (size_t p = 0; p < n; p++)
        for (size_t q = 0; q <= p; q++)
            between[q * n + p] = between[p * n + q] *= -conductance[p] * conductance[q];
    for (size_t p = 0; p < n; p++) {
        to_openings[p] = 0;
        for (size_t q = 0; q < n; q++)
            to_openings[p] +=
                between[p * n + q] / conductance[q] * v->direct[view_entry(v, (int)q, count)];
        between[p * n + p] = 0;
    }
    return true;
}
