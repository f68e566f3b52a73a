/* A symmetric matrix, and its approximate inverse, kept element by element. */
#pragma once

#include <stdbool.h>

enum { ELEMENT_NODES = 4, NO_DOF = -1 };

/* Elements are taken group after group. Those of one group share no dof, and so may be taken at
 * once, unless the order is `sequential`. */
typedef struct {
    int count, groups;
    int *group_start;
    int (*dof)[ELEMENT_NODES];
    bool sequential;
} element_order;

typedef double element_block[ELEMENT_NODES][ELEMENT_NODES];

/* (A x)_i = row_sum_i x_i + the sum over elements and their nodes j of entry_ij (x_j - x_i) */
typedef struct {
    int rows;
    element_order order;
    element_block *entry;
    double *row_sum;
} element_matrix;

void element_matrix_free(element_matrix *a);

/* M^-1 = S G_1' ... G_n' D G_n ... G_1 S, where G_e acts on the dofs of element e alone. */
typedef struct {
    const element_order *order;
    element_block *g;
    double *scale, *middle; /* S and D */
} element_factors;
