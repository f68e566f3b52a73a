/* The arrays that a weak form's Jacobian is written to: a stencil on a plane grid, strips on a
 * solid one, and otherwise compressed rows. Each function is false when memory is short. */
#pragma once

#include "host/assembly/system.h"
#include "host/physics/form.h"

/* Zero-initialise one, and do not move it. */
typedef struct {
    stencil grid;
    nonsymmetric_stencil whole_grid;
    block_table blocks;
    strip_matrix strips, whole_strips;
    csr rows, whole_rows; /* the second borrows the first's pattern */
    element_matrix elements;
} form_matrix;

/* Allocates what is not there yet. With `again`, each element keeps the positions of its entries.
 */
bool matrix_prepare(form_matrix *m, heat_form *form, bool whole, bool again, int threads,
                    matrix_target *target);
/* Before that: lets a device find the pattern of compressed rows, if there is none yet. */
void matrix_lay_out_on_device(form_matrix *m, const heat_form *form, backend *be);
void matrix_free(form_matrix *m);

linear_system matrix_view(const form_matrix *m, bool whole, bool by_elements);

/* Unless `rows_repeat`, each strip has a block of its own. */
bool find_repeating_strips(const weak_form *form, bool rows_repeat, block_table *table);
