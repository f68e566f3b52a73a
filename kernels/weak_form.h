/* A weak form, as the back ends integrate it: sets of like elements, each with its terms.
 *
 * For each test function v, a term adds the integral of  value v + flux . grad v  to the residual,
 * where value and flux are functions of the temperature and its gradient at one point. The terms
 * are in kernels/physics, and the loop that integrates them in kernels/element_loop. */
#pragma once

#include "kernels/elements.h"
#include "kernels/spline.h"
#include "kernels/stencil.h"
#include "kernels/strip_matrix.h"

enum { MAX_DIMENSION = 3, MAX_POINTS = 27 };
enum { MAX_PARAMETERS = 3, MAX_TERMS_PER_SET = 11, MAX_RUN = 512, NO_AXIS = -1 };

typedef double shape_table[MAX_POINTS][MAX_NODES_PER_ELEMENT];
typedef double gradient_table[MAX_POINTS][MAX_DIMENSION][MAX_NODES_PER_ELEMENT];

/* A reference element at its quadrature points. */
typedef struct {
    int dimension, nodes, points;
    bool is_gauss_rectangle; /* bilinear, at 2 by 2 Gauss points */
    bool affine;             /* its mapping has one Jacobian throughout */
    double weight[MAX_POINTS];
    /* The functions of the field, and of the mapping. They differ only for control volumes. */
    shape_table shape, map_shape;
    gradient_table gradient, map_gradient;
    /* A lumped term takes the nodes for its points, so its shape values are the identity. */
    shape_table lumping; /* [q][i]: the share of point q's measure that goes to node i */
    shape_table identity;
    shape_table lump_place; /* [i][j]: the shape values where node i's lump lies */
} element_basis;

/* Consecutive elements of one set: the unit that threads skip or take. */
typedef struct {
    int set, first, count;
    int low, high; /* the least and the greatest of their dofs */
    /* On a grid: equal cells up a line, from the one whose lowest corner is node (line, row). */
    int line, row;
    int start[4]; /* that cell's first dof on each of the two or four lines round it */
    double corner[MAX_DIMENSION], size[MAX_DIMENSION];
} element_run;

/* A point of element k of a run. `datum` is what an integral over temperature starts from. */
typedef struct {
    const element_run *run;
    int k, point;
    double temperature, datum;
    bool wants_slope;
} point_query;

/* A coefficient of a term. It is the first of these that is there. */
typedef struct {
    const spline *of_temperature;
    /* Returns the value, from any thread of the host. Also serves a spline's deferred pieces. */
    double (*on_host)(const void *context, const point_query *at, double *slope);
    const void *context;
    const double *values; /* [element][point] */
    double uniform;
    long revision; /* where there is a context, it rises whenever the values change */
} term_parameter;

/* Each group of terms has a weight of its own in an assembly. That of spare ones is 0. */
typedef enum { GROUP_FLOW, GROUP_ENERGY, GROUP_EXPLICIT, GROUP_SPARE, GROUPS } term_group;

typedef struct {
    int kind; /* of kernels/physics/terms.h */
    term_group group;
    bool lumped, uses_datum;
    bool in_kirchhoff;   /* conduction as in kernels/element_loop/kirchhoff.h */
    bool is_twin;        /* of the term before it, whose place it may take */
    int varying_axis;    /* of a twin: one whose parameter depends on temperature */
    const double *share; /* of each element that the term covers; NULL for all of it */
    term_parameter parameter[MAX_PARAMETERS];
} weak_term;

typedef struct {
    const element_basis *basis;
    int count, first_term, terms;
    const int *dof; /* [element][node]; NULL on a grid */
    /* MAX_DIMENSION coordinates for each dof, or for each node of each element, of which the first
     * `space` count. NULL with `dof` stands for elements of unit measure, as in a network. */
    const double *coordinates;
    int space;
    bool coordinates_by_dof;
    const double *coverage; /* NULL, or the share of each such element that is there */
    /* NULL, or a floor for each one's determinant, which keeps a flat cell's stiffness finite. */
    const double *least_size;
    int radial_axis;     /* of a body of revolution, or NO_AXIS */
    const int *position; /* [element][i][j] in compressed rows; NULL to search for them */
} element_set;

typedef struct {
    size_t dofs;
    const grid_layout *layout;  /* of the sets on a grid in a plane */
    const strip_layout *strips; /* or in a solid */
    const element_set *set;
    const weak_term *term;
    const element_run *run;
    size_t runs;
    const int *constrained; /* the dofs with a Dirichlet condition */
    size_t constraints;
    const int *constraint_of; /* by dof: 0, or its index in `constrained` plus one; or NULL */
} weak_form;

/* Where a Jacobian goes: its symmetric part and the rest on a plane grid; or its symmetric part and
 * the whole, in strips or in compressed rows of one pattern. The second of each may be NULL.
 * The rows and columns of constrained dofs are left empty. */
typedef struct {
    const stencil *grid;
    const nonsymmetric_stencil *whole_grid;
    const strip_matrix *strips, *whole_strips;
    const csr *rows, *whole_rows;
} matrix_target;

/* The temperatures over some elements. */
typedef struct {
    double measure, integral; /* of 1, and of the temperature */
    double least, greatest;   /* at the nodes */
} field_summary;

/* Integrals over one run, with the weights of their groups. */
typedef struct {
    field_summary field; /* if the pass summarises */
    double value;        /* the sum of its rows, in which fluxes cancel */
    double gross;        /* of the sizes of the values */
    double level;        /* of the size of what cancels within values and fluxes */
} run_totals;

/* One pass over a form, for either a residual or a matrix. Both are overwritten. */
typedef struct {
    double weight[GROUPS];
    const matrix_target *matrix;
    /* Only the rows of constrained dofs need be right, or the field is zero at all the others. So
     * conduction and storage are passed over, away from constraints. */
    bool near_constraints;
    /* On the host; each may be NULL. The residual is zero at constrained dofs. */
    double *reactions;  /* receives the rows of those, added to it, by constraint */
    run_totals *totals; /* by run */
    bool summarises;
} assembly;

/* An assembly on the host. Any vector may be NULL, which for u and `datum` stands for zeros. */
typedef void host_assembler(const weak_form *form, const assembly *pass, const double *u,
                            const double *datum, double *residual, int threads);

/* Which entries the matrix of a form with no grid has. False when memory is short. */
bool lay_out_rows(const weak_form *form, int threads, csr *rows);

/* Makes room for rows of these lengths. False when memory is short. */
typedef bool row_allocator(const int *length, size_t dofs, csr *rows);
row_allocator allocate_rows;

/* Adds a share of the symmetric part's diagonal to the diagonal. */
void matrix_damp(const matrix_target *target, double share);

static inline ON_EITHER_SIDE bool is_constrained_dof(const weak_form *form, int dof) {
    return form->constraint_of && form->constraint_of[dof];
}

/* A cell of a grid has its nodes anticlockwise from the lowest corner, plane after plane. */
static inline ON_EITHER_SIDE int corner_line(int i) {
    return i % 4 == 1 || i % 4 == 2;
}

static inline ON_EITHER_SIDE int corner_row(int i) {
    return i % 4 >= 2;
}

static inline ON_EITHER_SIDE int corner_plane(int i) {
    return i / 4;
}

/* Of node i of the first cell of a run on a grid. */
static inline ON_EITHER_SIDE int corner_dof(const int *start, int i) {
    return start[corner_line(i) + 2 * corner_plane(i)] + corner_row(i);
}

/* Of node i of element k of a run. */
static inline ON_EITHER_SIDE int run_dof(const weak_form *form, const element_run *run, int k,
                                         int i) {
    const element_set *set = &form->set[run->set];
    return set->dof ? set->dof[(size_t)(run->first + k) * (size_t)set->basis->nodes + (size_t)i]
                    : corner_dof(run->start, i) + k;
}

/* Of node i of an element of a set that has coordinates. */
static inline ON_EITHER_SIDE const double *node_coordinates(const element_set *set, int element,
                                                            int i) {
    const size_t node = (size_t)element * (size_t)set->basis->nodes + (size_t)i;
    return set->coordinates +
           (set->coordinates_by_dof ? (size_t)set->dof[node] : node) * MAX_DIMENSION;
}
