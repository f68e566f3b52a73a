/* The element-by-element factorizations of Hughes, Winget and Park (1983), with their choice (b).
 *
 * With W = diag(A), let B_e be an element's entries off the diagonal, scaled by W^-1/2 on both
 * sides. Then W^-1/2 A W^-1/2 = I + sum B_e, which is replaced by a product over the elements.
 * With I + B_e = L D L', each gives its own G_e for kernels/elements.h. */
#include "host/precond/precond.h"
#include "kernels/memory.h"

#include <string.h>

typedef double element_block[MAX_NODES_PER_ELEMENT][MAX_NODES_PER_ELEMENT];
typedef enum { CROUT, CHOLESKY, MARCHUK, GAUSS_SEIDEL } variant;

/* Overwrites the lower triangle of b with L, where I + b = L D L'. */
static void factor(int n, element_block b, double *d) {
    for (int j = 0; j < n; j++) {
        d[j] = 1;
        for (int k = 0; k < j; k++)
            d[j] -= b[j][k] * b[j][k] * d[k];
        d[j] = fmax(d[j], 1e-12); /* one element may be a whole body that barely leaks */
        for (int i = j + 1; i < n; i++) {
            for (int k = 0; k < j; k++)
                b[i][j] -= b[i][k] * b[j][k] * d[k];
            b[i][j] /= d[j];
        }
    }
}

/* g = L^-1, for the unit lower triangle in l */
static void invert_triangle(int n, element_block l, element_block g) {
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) {
            g[i][j] = i == j;
            for (int k = j; k < i; k++)
                g[i][j] -= l[i][k] * g[k][j];
        }
}

static void factor_element(const element_matrix *a, int e, variant kind, element_factors *m) {
    const element_start start = a->order.start[e];
    const int *dof = a->order.dof + start.dof, n = (int)(a->order.start[e + 1].dof - start.dof);
    const double *entry = a->entry + start.entry;
    element_block b, inverse;
    double d[MAX_NODES_PER_ELEMENT];
    for (int i = 0; i < n; i++) {
        d[i] = 1;
        for (int j = 0; j < i; j++)
            b[i][j] =
                entry[i * n + j] * m->scale[dof[i]] * m->scale[dof[j]] / (kind == MARCHUK ? 2 : 1);
    }
    if (kind != GAUSS_SEIDEL) /* which takes I + the lower triangle as it is */
        factor(n, b, d);
    invert_triangle(n, b, inverse);
    for (int i = 0; i < n; i++) {
        if (kind == CROUT) /* all the D go between the two sweeps */
            m->middle[dof[i]] /= d[i];
        for (int j = 0; j < n; j++) {
            double g = kind == MARCHUK ? 0 : inverse[i][j] / (kind == CHOLESKY ? sqrt(d[i]) : 1);
            for (int k = 0; kind == MARCHUK && k < n; k++) /* (I + B / 2)^-1, in both sweeps */
                g += inverse[k][i] * inverse[k][j] / d[k];
            m->g[start.entry + (size_t)(i * n + j)] = g;
        }
    }
}

static bool build(const element_matrix *a, variant kind, preconditioner *built, fault *f) {
    const size_t length = (size_t)a->rows;
    element_factors *m = &built->elements;
    *m = (element_factors){.order = &a->order,
                           .g = array_new(a->order.start[a->order.count].entry, sizeof(double)),
                           .scale = array_new(length, 2 * sizeof(double))};
    if (!m->g || !m->scale)
        return OUT_OF_MEMORY(f);
    m->middle = m->scale + length;
    memcpy(m->scale, a->row_sum, length * sizeof(double));
    for (const element_start *e = a->order.start; e < a->order.start + a->order.count; e++)
        for (size_t n = e[1].dof - e->dof, k = 0; k < n * n; k++)
            m->scale[a->order.dof[e->dof + k / n]] -= a->entry[e->entry + k];
    for (size_t p = 0; p < length; p++) {
        m->scale[p] = m->scale[p] > 0 ? 1 / sqrt(m->scale[p]) : 0;
        m->middle[p] = 1;
    }
    for (int e = 0; e < a->order.count; e++)
        factor_element(a, e, kind, m);
    built->map = (map_source){.kind = MAP_ELEMENT_FACTORS, .element_inverse = m};
    return true;
}

#define VARIANT(id, words, kind)                                                                   \
    static bool build_##id(map_source a, const precond_settings *settings, preconditioner *m,      \
                           fault *f) {                                                             \
        (void)settings;                                                                            \
        return build(a.elements, kind, m, f);                                                      \
    }                                                                                              \
    const precond_type precond_##id = {.name = #id,                                                \
                                       .title = (words),                                           \
                                       .build = build_##id,                                        \
                                       .sources = FROM(MAP_ELEMENTS),                              \
                                       .bytes_per_entry = 90,                                      \
                                       .needs_symmetry = true}

VARIANT(ebe_crout, "Crout EBE", CROUT);
VARIANT(ebe_cholesky, "Cholesky EBE", CHOLESKY);
VARIANT(ebe_marchuk, "Marchuk EBE", MARCHUK);
VARIANT(ebe_gauss_seidel, "Gauss-Seidel EBE", GAUSS_SEIDEL);
