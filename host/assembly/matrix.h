/* The arrays that a weak form's Jacobian is written to: a stencil on a grid, and otherwise
 * compressed rows. Each function is false when memory is short. */
#pragma once

#include "host/assembly/system.h"
#include "host/physics/form.h"

/* Zero-initialise one, and do not move it. */
typedef struct {
    stencil grid;
    nonsymmetric_stencil whole_grid;
    csr rows, whole_rows; /* the second borrows the first's pattern */
    element_matrix elements;
} form_matrix;

/* Allocates what is not there yet. With `again`, each element keeps the positions of its entries.
 */
bool matrix_prepare(form_matrix *m, heat_form *form, bool whole, bool again, int threads,
                    matrix_target *target);
void matrix_free(form_matrix *m);

/* Adds a share of the symmetric part's diagonal to the diagonal. */
void matrix_damp(const matrix_target *target, double share);

/* The symmetric part again, element by element, once it is assembled. u is on the host. */
bool matrix_by_elements(form_matrix *m, const domain *d, const weak_form *form,
                        const assembly *pass, const double *u, bool natural_order);

linear_system matrix_view(const form_matrix *m, bool whole, bool by_elements);

/* Which entries the matrix has. The rows of constrained dofs have none. */
bool lay_out_rows(const weak_form *form, int threads, csr *rows);
