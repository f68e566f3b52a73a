/* The inverse of the last level's matrix. */
#include "host/precond/multigrid.h"

typedef struct {
    int count;
    double c[MULTIGRID_MAX_DIRECT][MULTIGRID_MAX_DIRECT]; /* couplings, above the diagonal */
    double row_sum[MULTIGRID_MAX_DIRECT], pivot[MULTIGRID_MAX_DIRECT];
} dense_matrix;

static void gather(const stencil *a, size_t *dof, dense_matrix *d) {
    const grid_layout *grid = a->layout;
    for (int i = 0; i < grid->lines; i++)
        for (int j = grid->line[i].nodes.first; j < grid->line[i].nodes.last; j++) {
            stencil_row s = stencil_row_at(a, i, j);
            if (!(stencil_diagonal(&s) > 0))
                continue;
            int n = d->count++;
            dof[n] = layout_dof(grid, i, j);
            d->row_sum[n] = s.row_sum;
            for (int m = 0; m < n; m++) {
                const size_t west =
                    dof[m] - layout_dof(grid, i - 1, j - 1); /* 0 to 2 if it is one */
                d->c[m][n] = (west < 3 ? s.c[0][west] : 0) + (dof[m] + 1 == dof[n] ? s.c[1][0] : 0);
            }
        }
}

/* L D L' in difference form, after Grassmann, Taksar and Heyman: a pivot is the sum of what is
 * left of its row, never a difference, so a body that barely leaks keeps an accurate last one. */
static void factor(dense_matrix *d) {
    for (int k = 0; k < d->count; k++) {
        d->pivot[k] = d->row_sum[k];
        for (int j = k + 1; j < d->count; j++)
            d->pivot[k] += d->c[k][j];
        if (!(d->pivot[k] > 0))
            d->pivot[k] = INFINITY; /* singular: leave this mode alone */
        for (int i = k + 1; i < d->count; i++) {
            if (d->c[k][i] == 0)
                continue;
            double share = d->c[k][i] / d->pivot[k];
            d->row_sum[i] += share * d->row_sum[k];
            for (int j = i + 1; j < d->count; j++)
                d->c[i][j] += share * d->c[k][j];
            d->c[k][i] = share;
        }
    }
}

void invert_last_level(const stencil *a, multigrid *hierarchy) {
    dense_matrix d; /* which is filled as far as it is used */
    d.count = 0;
    gather(a, hierarchy->direct_dof, &d);
    factor(&d);
    /* L' X = D^-1 L^-1 is lower triangular, which gives X from its last row upwards. */
    const int n = hierarchy->direct_count = d.count;
    double *x = hierarchy->direct_inverse;
    for (int i = n - 1; i >= 0; i--) {
        double *row = x + i * n;
        for (int j = i; j < n; j++)
            row[j] = 0;
        for (int k = i + 1; k < n; k++)
            for (int j = i + 1; d.c[i][k] != 0 && j < n; j++) /* L is banded */
                row[j] += d.c[i][k] * x[k * n + j];
        row[i] = 1 / d.pivot[i];
        for (int j = i + 1; j < n; j++) {
            row[i] += d.c[i][j] * row[j];
            x[j * n + i] = row[j];
        }
    }
}
