/* A model made discrete: its nodes, each in a dof of a vector, and what lies between them.
 *
 * It is built in two steps. Describing a model takes no more memory than its input does, and tells
 * its size; only if that is acceptable is the domain completed. */
#pragma once

#include "host/mesh/tensor_grid.h"
#include "host/support/warnings.h"

/* How the nodes are laid out. Stored fields hold these numbers. */
typedef enum { SHAPE_GRID, SHAPE_CELLS, SHAPE_NAMES, SHAPE_LATTICE, SHAPE_ROWS } shape_kind;

typedef struct {
    const condition *condition;
    int flow; /* the heat flow that it adds to */
} surface;

typedef struct {
    int dof[2], surface;
    point at[2];
} surface_edge;

/* A path between two nodes that has no extent: a network's link, or one end of a contact's edge. */
typedef struct {
    int dof[2];
    property conductance, radiative_area;
} thermal_link;

/* A node that has a name in place of a position. */
typedef struct {
    const char *name;
    property capacitance, heat;
    double initial_temperature; /* NaN for the analysis's */
} lumped_node;

typedef struct {
    size_t first, count;
} dof_range;

typedef struct {
    int dof, surface;
    point at;
} constraint;

enum { SITE_NODES = 8 };

typedef struct {
    int count, dof[SITE_NODES];
    double weight[SITE_NODES];
} probe_site;

/* From the values at its dofs. Exact where those are all the same. */
static inline double interpolate_site(const probe_site *site, const double *values) {
    double rise = 0;
    for (int i = 1; i < site->count; i++)
        rise += site->weight[i] * (values[i] - values[0]);
    return site->count > 0 ? values[0] + rise : NAN;
}

typedef struct {
    int corner[4]; /* anticlockwise; NO_DOF ends a triangle */
    int material;
} cell;

typedef struct {
    LIST(point) points; /* by dof */
    LIST(cell) cells;
    int *dof_of_node; /* in the order of the file; NULL when that is the order of the dofs */
} cell_mesh;

/* Dof LATTICE_MARGIN + i + size[0] (j + size[1] k) is the node at origin + spacing (i, j, k). */
enum { LATTICE_MARGIN = 16 };
typedef struct {
    int size[3];
    double origin[3], spacing;
    unsigned char *is_node; /* by dof */
} lattice;

typedef struct {
    const problem *problem;
    shape_kind shape;
    bool axisymmetric, control_volume;
    double nodes, elements, dofs;
    double distinct_dofs;     /* of a grid: those that store coefficients, if its lines repeat */
    bool lines_repeat;        /* set it before the domain is completed, if the equations allow */
    double entries;           /* of its matrix in compressed rows, about */
    double surrogate_entries; /* of a sparser matrix that preconditions it, or 0 */
    double worst_aspect, extent;
    const material *materials;
    size_t material_count;
    LIST(const char *) flow_names;
    double flow_factor;      /* 2 where the domain is half of what is reported */
    const char *flow_unit;   /* NULL when the unknowns are not temperatures */
    const contact *contacts; /* that the grid's joints number */
    LIST(surface) surfaces;
    LIST(lumped_node) lumped_nodes; /* by dof */
    LIST(thermal_link) links;
    void *own; /* the model's */
    warning_list warnings;

    tensor_grid grid;
    grid_layout layout;
    cell_mesh mesh;
    lattice lattice;

    /* Once it is complete. */
    LIST(surface_edge) edges;
    LIST(dof_range) node_runs; /* the dofs that hold nodes, ascending */
    LIST(constraint) constraints;
    int *constraint_of; /* by dof: 0, or its index in `constraints` plus one. NULL with none */
    probe_site *probes;
} domain;

/* Free the domain whatever the outcome. It points into the problem. */
bool domain_init(domain *d, const problem *p, fault *f);
void domain_free(domain *d);

static inline size_t dof_count(const domain *d) {
    return (size_t)d->dofs;
}

static inline bool is_constrained(const domain *d, int dof) {
    return d->constraint_of && d->constraint_of[dof];
}

static inline double revolution(const domain *d, double x) {
    return d->axisymmetric ? 2 * M_PI * x : 1;
}

typedef struct {
    double min, max;
} temperature_range;

temperature_range range_of_nodes(const domain *d, const double *temperature);
point domain_node(const domain *d, size_t dof);

/* The nodes in the order that users see: a mesh file's own, or else that of the dofs. */
void gather_nodes(const domain *d, const double *by_dof, double *by_node);
void list_node_dofs(const domain *d, int *dofs);

static inline bool has_stencil(const domain *d) {
    return d->shape == SHAPE_GRID && !d->grid.has_ties;
}

/* For the describers. Each is false when memory is short. */
bool add_surfaces(domain *d, const void *items, size_t count, size_t size);
bool add_node_run(domain *d, size_t first, size_t count);
/* Of two temperatures that meet, the later one holds the node. */
bool constrain_node(domain *d, int dof, int surface, point at);

/* Turns the finished grid the way that is quicker to solve, and sets the sizes from it. */
bool measure_grid(domain *d);

/* Ways to complete a domain. The last is the end of the others, and all that a network needs. */
bool complete_grid(domain *d, fault *f);
bool complete_cells(domain *d, fault *f);
bool complete_nodes(domain *d, fault *f);

bool check_anchors(const domain *d, fault *f);
bool refuse_probe(const domain *d, size_t index, fault *f);
