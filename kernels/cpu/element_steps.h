/* What one element does to a vector. */
#pragma once

#include "kernels/elements.h"

static inline void gather_element(const int *dof, const double *x, double *own) {
    for (int i = 0; i < ELEMENT_NODES; i++)
        own[i] = dof[i] == NO_DOF ? 0 : x[dof[i]];
}

/* y += the element's part of A x */
static inline void add_element_product(const element_matrix *a, int e, const double *x, double *y) {
    const int *dof = a->order.dof[e];
    double own[ELEMENT_NODES];
    gather_element(dof, x, own);
    for (int i = 0; i < ELEMENT_NODES; i++) {
        double sum = 0;
        for (int j = 0; j < ELEMENT_NODES; j++)
            sum += a->entry[e][i][j] * (own[j] - own[i]);
        if (dof[i] != NO_DOF)
            y[dof[i]] += sum;
    }
}

/* y = G_e y, or G_e' y */
static inline void apply_element_factor(const element_factors *m, int e, bool transposed,
                                        double *y) {
    const int *dof = m->order->dof[e];
    double own[ELEMENT_NODES];
    gather_element(dof, y, own);
    for (int i = 0; i < ELEMENT_NODES; i++) {
        double sum = 0;
        for (int j = 0; j < ELEMENT_NODES; j++)
            sum += (transposed ? m->g[e][j][i] : m->g[e][i][j]) * own[j];
        if (dof[i] != NO_DOF)
            y[dof[i]] = sum;
    }
}
