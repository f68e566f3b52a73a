#include "kernels/cpu/kernels.h"

void solve_csr_factors(const csr *factors, const double *x, double *y) {
    const int *start = factors->start, *column = factors->column;
    const double *value = factors->value;
    for (int i = 0; i < factors->rows; i++) { /* y = L^-1 x */
        double sum = x[i];
        for (int k = start[i]; column[k] < i; k++)
            sum -= value[k] * y[column[k]];
        y[i] = sum;
    }
    for (int i = factors->rows - 1; i >= 0; i--) { /* y = U^-1 y */
        double sum = y[i];
        int k = start[i + 1] - 1;
        for (; column[k] > i; k--)
            sum -= value[k] * y[column[k]];
        y[i] = sum / value[k];
    }
}

void solve_last_level(const multigrid *hierarchy, const float *b, float *x) {
    const int n = hierarchy->direct_count;
    double sum[MULTIGRID_MAX_DIRECT] = {0};
    for (int j = 0; j < n; j++) { /* by rows, as the inverse is symmetric */
        const double weight = b[hierarchy->direct_dof[j]];
        for (int i = 0; i < n; i++)
            sum[i] += hierarchy->direct_inverse[j * n + i] * weight;
    }
    for (int i = 0; i < n; i++)
        x[hierarchy->direct_dof[i]] = (float)sum[i];
}

void solve_last_aggregates(const algebraic *hierarchy, const float *b, float *x) {
    const int n = hierarchy->level[hierarchy->count - 1].rows;
    for (int i = 0; i < n; i++) {
        double sum = 0;
        for (int j = 0; j < n; j++)
            sum += hierarchy->direct_inverse[i * n + j] * b[j];
        x[i] = (float)sum;
    }
}
