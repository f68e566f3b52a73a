/* A domain's linear system A T = b, about an instant.
 *
 * Nodes of fixed temperature are taken out: their dofs are empty, and a coupling to one becomes a
 * leak towards its temperature, which keeps A symmetric. */
#pragma once

#include "host/assembly/element.h"
#include "host/assembly/traits.h"

/* A matrix, and the forms of its symmetric part that preconditioners are built from. */
typedef struct {
    map_source a;
    bool symmetric;
    const stencil *grid; /* each may be NULL */
    const csr *rows;
    const element_matrix *elements;
} linear_system;

typedef struct {
    const domain *domain;
    traits traits;
    int threads;
    double *b;
    double *held;   /* the temperature of each fixed node, at the latest time */
    double *stored; /* NULL, or an array of the caller's that receives S */

    stencil grid;
    csr rows, jacobian;
    pattern_matrix patterns;
    element_matrix elements;
    bool is_skewed;               /* `jacobian` is the matrix */
    LIST(element) touching_fixed; /* cells only */
} equations;

/* Free them whatever the outcome. Each function is false on a fault. */
bool equations_init(equations *eq, const domain *d, traits kind, int threads, fault *f);
void equations_free(equations *eq);

/* Sets `held` for a time. The rest use the latest. */
bool equations_hold(equations *eq, double time, fault *f);
/* A field shows the fixed temperatures; in a vector of unknowns their dofs are empty. */
void set_fixed_nodes(const equations *eq, bool shown, double *temperature);

bool equations_assemble(equations *eq, instant now, fault *f);
/* Only the right-hand side, into `b`. */
bool equations_load(equations *eq, instant now, double *b, fault *f);
/* The symmetric part again, element by element. */
bool equations_by_elements(equations *eq, instant now, bool natural_order, fault *f);

linear_system equations_system(const equations *eq, bool by_elements);

/* The parts that have files of their own. Each is false when memory is short. */
bool assemble_plain_grid(const domain *d, const instant *now, int threads, const stencil *a,
                         double *b);
bool lay_out_rows(const domain *d, int threads, csr *rows);
bool assemble_peridynamic(const domain *d, int threads, pattern_matrix *a);
bool assemble_lattice_faces(const domain *d, csr *rows);

/* Moves what element row i takes from fixed nodes to its leak and load. */
void cut_fixed_nodes(const equations *eq, const element *e, element_arrays *a);
