/* A symmetric matrix, and its approximate inverse, kept element by element. */
#pragma once

#include "kernels/portable.h"

#include <stdbool.h>
#include <stddef.h>

enum { MAX_NODES_PER_ELEMENT = 27 };

/* Where an element's dofs and its square block of entries start. */
typedef struct {
    size_t dof, entry;
} element_start;

/* Elements are taken group after group. Those of one group share no dof, and so may be taken at
 * once, unless the order is `sequential`. */
typedef struct {
    int count, groups;
    int *group_start;
    element_start *start; /* with one more past the last */
    int *dof;
    bool sequential;
} element_order;

/* (A x)_i = row_sum_i x_i + the sum over elements and their nodes j of entry_ij (x_j - x_i) */
typedef struct {
    int rows;
    element_order order;
    double *entry, *row_sum;
} element_matrix;

void element_matrix_free(element_matrix *a);

/* M^-1 = S G_1' ... G_n' D G_n ... G_1 S, where G_e acts on the dofs of element e alone. */
typedef struct {
    const element_order *order;
    double *g;
    double *scale, *middle; /* S and D */
} element_factors;

typedef enum { ADD_PRODUCT, MULTIPLY, MULTIPLY_TRANSPOSED } element_action;

static inline ON_EITHER_SIDE void act_on_dofs(int n, const int *dof, const double *block,
                                              element_action what, const double *x, double *y) {
    double own[MAX_NODES_PER_ELEMENT];
    for (int i = 0; i < n; i++)
        own[i] = x[dof[i]];
    for (int i = 0; i < n; i++) {
        const double base = what == ADD_PRODUCT ? own[i] : 0;
        double sum = 0;
        for (int j = 0; j < n; j++)
            sum += block[what == MULTIPLY_TRANSPOSED ? j * n + i : i * n + j] * (own[j] - base);
        y[dof[i]] = what == ADD_PRODUCT ? y[dof[i]] + sum : sum;
    }
}

/* y += element e's part of A x; or with x = y, y = G_e y or G_e' y. */
static inline ON_EITHER_SIDE void act_with_element(const element_order *order, const double *blocks,
                                                   size_t e, element_action what, const double *x,
                                                   double *y) {
    const element_start at = order->start[e];
    const int n = (int)(order->start[e + 1].dof - at.dof);
    if (n == 4) /* the usual count, as a constant */
        act_on_dofs(4, order->dof + at.dof, blocks + at.entry, what, x, y);
    else
        act_on_dofs(n, order->dof + at.dof, blocks + at.entry, what, x, y);
}
