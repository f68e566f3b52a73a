/* A model made discrete: its nodes, each in a dof of a vector, and what lies between them.
 *
 * It is built in two steps. Describing a model takes no more memory than its input does, and tells
 * its size; only if that is acceptable is the domain completed. */
#pragma once

#include "host/mesh/tensor_grid.h"
#include "host/support/warnings.h"

/* Stored fields hold these numbers. */
typedef enum { ON_GRID, ON_CELLS, ON_NETWORK, ON_LATTICE, ON_MATRIX } domain_kind;

typedef struct {
    const condition *condition;
    int flow; /* the heat flow that it adds to */
} surface;

typedef struct {
    int dof[2], surface;
    point at[2];
} surface_edge;

/* One end of an edge of a contact. */
typedef struct {
    int dof[2];
    double conductance;
} contact_link;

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

/* Slot LATTICE_MARGIN + i + size[0] (j + size[1] k) is the node at origin + spacing (i, j, k). */
enum { LATTICE_MARGIN = 16 };
typedef struct {
    int size[3];
    double origin[3], spacing;
    unsigned char *is_node; /* by dof */
} lattice;

typedef struct domain {
    const problem *problem;
    domain_kind kind;
    bool axisymmetric, control_volume;
    double nodes, elements, dofs;
    double distinct_dofs; /* of a grid: those that store coefficients, if its lines repeat */
    bool lines_repeat;    /* set it before the domain is completed, if the equations allow */
    double entries;       /* of its matrix in compressed rows, about */
    double worst_aspect, extent;
    const material *materials;
    size_t material_count;
    LIST(const char *) flow_names;
    double flow_factor; /* 2 where the domain is half of what is reported */
    LIST(surface) surfaces;
    warning_list warnings;

    tensor_grid grid;
    grid_layout layout;
    cell_mesh mesh;
    lattice lattice;
    csr matrix;
    double *rhs;

    /* Once it is complete. */
    LIST(surface_edge) edges;
    LIST(contact_link) contacts;
    LIST(constraint) constraints;
    int *constraint_of; /* by dof: 0, or its index in `fixed` plus one. NULL when none is fixed */
    probe_site *probes;
} domain;

/* Free the domain whatever the outcome. It points into the problem. */
bool domain_describe(const problem *p, domain *d, fault *f);
bool domain_complete(domain *d, fault *f);
void domain_free(domain *d);

typedef bool describer(const problem *p, domain *d, fault *f);
describer describe_tube, describe_blocks, describe_mesh, describe_network, describe_lattice,
    describe_matrix;

static inline size_t dof_count(const domain *d) {
    return (size_t)d->dofs;
}

static inline bool is_constrained(const domain *d, int dof) {
    return d->constraint_of && d->constraint_of[dof];
}

static inline double revolution(const domain *d, double x) {
    return d->axisymmetric ? 2 * M_PI * x : 1;
}

/* Hands over the dofs of all nodes, as runs, in the order of the dofs. */
void for_each_node_run(const domain *d, void (*visit)(void *context, size_t first, size_t count),
                       void *context);

/* The nodes in the order that users see: a mesh file's own, or else that of the dofs. */
void gather_nodes(const domain *d, const double *by_dof, double *by_node);
void list_node_dofs(const domain *d, int *dofs);

static inline bool is_tube(const domain *d) {
    return d->problem->type->describe == describe_tube;
}

static inline const char *material_name(const domain *d, size_t index) {
    return is_tube(d) ? (index == TUBE_MATERIAL    ? "tube"
                         : index == LAYER_MATERIAL ? "layer"
                                                   : "fin")
                      : d->materials[index].name;
}

/* For the describers. Each is false when memory is short. */
bool add_surfaces(domain *d, const void *items, size_t count, size_t size);
/* Of two temperatures that meet, the later one holds the node. */
bool constrain_node(domain *d, int dof, int surface, point at);

/* Turns the finished body the way that is quicker to solve, and sets the sizes from it. */
bool measure_grid(domain *d);

/* The steps of domain_complete. */
bool complete_grid(domain *d, fault *f);
bool complete_cells(domain *d, fault *f);
bool complete_lattice(domain *d, fault *f);
bool check_anchors(const domain *d, fault *f);
bool refuse_probe(const domain *d, size_t index, fault *f);
