/* What kind of equations a domain gives. */
#pragma once

#include "host/mesh/domain.h"

typedef struct {
    bool is_thermal;   /* the unknowns are temperatures, and heat flows can be found */
    bool has_elements; /* the equations are a weak form, and so conserve heat */
    bool nonlinear, radiates, has_enclosure;
    bool
        far_from_symmetric; /* the matrix's symmetric part is too poor a likeness to iterate with */
    bool needs_factors;     /* multigrid does not suit it */
    bool solver_adapts; /* ILUT raises its fill and its limit, as it does for thermal networks */
    bool nonsymmetric;  /* the matrix, or Newton's */
    bool matrix_varies; /* with time */
    bool load_varies, dirichlet_varies; /* with time: anything on the right; a fixed temperature */
    bool uniform;                       /* nothing in the matrix depends on place or temperature */
    bool capacity_varies;               /* with temperature */
    bool has_massless_nodes;
    bool may_decouple;       /* a film or a link depends on temperature */
    bool may_pass_most;      /* heat is put in, or a temperature is a formula */
    bool has_feedback;       /* a load depends on temperature, so a steady state may be unstable */
    int properties_of_place; /* that a cell may keep for each of its quadrature points */
    bool mixed_diagonal, zero_diagonal; /* of a given matrix: not all of one sign; zero somewhere */
    double least, most; /* of the constant and tabled temperatures that the document names */
} traits;

traits traits_of(const domain *d);

/* Whether a grid's lines or strips have the same coefficients wherever its cells are the same. */
static inline bool lines_can_repeat(const domain *d, const traits *kind) {
    return d->shape == SHAPE_GRID && kind->uniform && !kind->nonlinear &&
           (d->dimension == 3 ? !d->problem->analysis.implicit_explicit
                              : d->grid.row_axis == 0 || !d->axisymmetric);
}

/* Hands over each property that takes part. */
typedef enum {
    COUPLING,
    CONDUCTIVITY,
    CAPACITY,
    SOURCE,
    SWITCHED_SOURCE,
    FLUX,
    AMBIENT,
    DIRICHLET,
    EMISSION,
    ENCLOSED_EMISSION,
    RADIATIVE_LINK
} property_role;
void for_each_property(const domain *d,
                       void (*visit)(void *context, property p, property_role role), void *context);
