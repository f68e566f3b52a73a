/* Scripts of a back end's operations, which the conformance test plays on both of its sides. Each
 * leaves all that it finds in the vectors and the scalars. */
#pragma once

#include "host/assembly/matrix.h"
#include "host/krylov/method.h"
#include "machine/fixtures.h"

/* Each script writes to the last vector, past whose end a memory checker can see. */
enum { SCRIPT_VECTORS = MAX_DEGREE + 2, SCRIPT_SCALARS = 24 };

/* One side of a comparison. The methods' algebra serves as shorthand. */
typedef struct {
    krylov k;
    vector v[SCRIPT_VECTORS];
    const fixture *assembled; /* for the element loop, or NULL */
    form_matrix *jacobian;    /* empty room for that, which outlives the back end */
    const map_source *matrix; /* or NULL */
} side;

typedef void script(side *s);

script script_updates, script_reductions, script_steps, script_device_work, script_all_vector_work;
script script_polynomial, script_exchanges;
script script_loop_to_target, script_loop_in_max_norm, script_loop_to_breakdown;
/* These need the matrix. */
script script_product, script_many_products, script_multigrid_set_up;
script script_element_loop;
