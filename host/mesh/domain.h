/* A model made discrete: its nodes, each in a dof of a vector, and what lies between them.
 *
 * It is built in two steps. Describing a model takes no more memory than its input does, and tells
 * its size; only if that is acceptable is the domain completed. */
#pragma once

#include "host/fem/cell_list.h"
#include "host/mesh/frame.h"
#include "host/mesh/tensor_grid.h"
#include "host/support/text.h"
#include "host/support/warnings.h"

/* How the nodes are laid out. Stored fields hold these numbers. */
typedef enum { SHAPE_GRID, SHAPE_CELLS, SHAPE_NAMES, SHAPE_LATTICE, SHAPE_ROWS } shape_kind;

typedef struct {
    const condition *condition;
    int flow;        /* the heat flow that it adds to */
    bool takes_rest; /* it has what is left over, and so none of a contact */
} surface;

/* A path between two nodes that has no extent: a network's link, or a part of a contact. */
typedef struct {
    int dof[2];
    property conductance, radiative_area;
    bool at_mean; /* a conductance of temperature is not integrated between the ends */
} thermal_link;

/* A node that has a name in place of a position. */
typedef struct {
    const char *name;
    property capacitance, heat;
    double initial_temperature;   /* NaN for the analysis's */
    const thermostat *thermostat; /* or NULL */
} lumped_node;

typedef struct {
    int dof, surface;
    point at;
} constraint;

typedef struct {
    int count, dof[MAX_NODES_PER_ELEMENT];
    double weight[MAX_NODES_PER_ELEMENT];
} probe_site;

/* From the values at its dofs. Exact where those are all the same. */
static inline double interpolate_site(const probe_site *site, const double *values) {
    double rise = 0;
    for (int i = 1; i < site->count; i++)
        rise += site->weight[i] * (values[i] - values[0]);
    return site->count > 0 ? values[0] + rise : NAN;
}

/* A plane of symmetry. The body lies where normal . x is at least the offset. */
typedef struct {
    point normal;
    double offset;
} mirror;

/* What a contact on a mesh is made from. */
typedef struct {
    double resistance;
    double conductivity; /* the least beside it, about */

    bool is_shared; /* it is a tie, and some of it shares its nodes already */
} contact_law;

typedef struct {
    LIST(point) points;   /* by dof */
    cell_list cells;      /* tagged with their materials; anticlockwise, or of positive volume */
    int *dof_of_node;     /* in the order of the file; NULL when that is the order of the dofs */
    int *dof_of_grid_dof; /* where the cells are a grid's */
    bool has_slivers;
    bool is_slender; /* its cells are stretched, and it is only a few of them thick */
    /* Sides of cells, seen from outside. Those of contact k have the tags 2 k and 2 k + 1. */
    cell_list contact_faces;
    LIST(contact_law) contacts;
    cell_list sections; /* faces over which the model takes means, tagged as it likes */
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
    int dimension, order; /* of a body of elements; otherwise 0 */
    bool axisymmetric, control_volume;
    plane_frame frame;
    double memory; /* at hand while it is described */
    double nodes, elements, dofs;
    double distinct_dofs;     /* of a grid: those that store coefficients, if its lines repeat */
    double grid_faces;        /* of its boundaries, and runs of its cells: each is listed */
    bool lines_repeat;        /* set it before the domain is completed, if the equations allow */
    double entries;           /* of its matrix in compressed rows, about */
    double element_entries;   /* of all its elements' own matrices, if those are listed */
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
    LIST(mirror) mirrors;
    void *own; /* the model's */
    warning_list warnings;

    tensor_grid grid;
    grid_layout layout;  /* of a plane grid */
    strip_layout strips; /* of a solid one */
    cell_mesh mesh;
    lattice lattice;

    /* Once it is complete. */
    cell_list faces;      /* tagged with their surfaces. A point is only a node to be constrained */
    double *exposure;     /* NULL, or the share of each face that no contact covers */
    coarse_spaces coarse; /* for algebraic multigrid */
    LIST(dof_range) node_runs; /* the dofs that hold nodes, ascending */
    LIST(constraint) constraints;
    int *constraint_of; /* by dof: 0, or its index in `constraints` plus one. NULL with none */
    probe_site *probes;

} domain;

/* Free the domain whatever the outcome. It points into the problem. */
bool domain_init(domain *d, const problem *p, double memory, fault *f);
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

static inline place place_at(const domain *d, point at, double time, range_error *error) {
    place here = place_in(&d->frame, d->dimension, at);
    here.time = time;
    here.error = error;
    return here;
}

/* In the coordinates that the user gave. */
static inline position_text position_in(const domain *d, point at) {
    return d->frame.is_turned ? position_of(out_of_frame(&d->frame, at), 3)
                              : position_of(at, d->dimension);
}

typedef struct {
    double min, max;
} temperature_range;

temperature_range range_of_nodes(const domain *d, const double *temperature);
bounding_box bounds_of_body(const domain *d);
point domain_node(const domain *d, size_t dof);

/* The nodes in the order that users see: a mesh file's own, or else that of the dofs. */
void gather_nodes(const domain *d, const double *by_dof, double *by_node);
void list_node_dofs(const domain *d, int *dofs);

/* A stencil cannot say that two nodes are one, and is of first order. Any other grid becomes a list
 * of cells when it is completed. */
static inline bool is_on_grid(const domain *d) {
    return d->shape == SHAPE_GRID && !d->grid.has_ties && d->order == 1;
}

static inline bool has_stencil(const domain *d) {
    return is_on_grid(d) && d->dimension == 2;
}

static inline bool has_strips(const domain *d) {
    return is_on_grid(d) && d->dimension == 3;
}

/* Multigrid is slow on such cells, and the fronts of the mesh are narrow. */
static inline bool is_worth_factoring(const domain *d) {
    return d->mesh.is_slender && d->nodes <= (d->dimension == 2 ? 12000 : 4000);
}

/* Of a node of the grid. */
static inline int grid_dof(const domain *d, grid_index node) {
    return d->dimension == 2 ? (int)layout_dof(&d->layout, node.at[0], node.at[1])
                             : strip_of(&d->strips, node) * STRIP + node.at[ALONG_ROWS] % STRIP;
}

grid_index grid_node_of(const domain *d, size_t dof);

/* For the describers. `coordinates` is PLANAR, AXISYMMETRIC or SOLID. */
void set_coordinates(domain *d, int coordinates);
/* From the counts of nodes and of elements, which are mostly of this type. */
void estimate_entries(domain *d, element_type usual);

/* Each is false when memory is short. */
bool add_surfaces(domain *d, const void *items, size_t count, size_t size);
bool add_node_run(domain *d, size_t first, size_t count);
/* Of two temperatures that meet, the later one holds the node. */
bool constrain_node(domain *d, int dof, int surface, point at);

/* Grades the finished grid as the problem says, turns it the way that is quicker to solve, and sets
 * the sizes from it. */
bool measure_grid(domain *d);

/* Ways to complete a domain. The last is the end of the others, and all that a network needs. */
bool complete_grid(domain *d, fault *f);
bool complete_cells(domain *d, fault *f);
bool complete_nodes(domain *d, fault *f);

/* Steps of those. The first is false when memory is short. */
bool constrain_faces(domain *d);
/* `in_sight` has pairs of dofs that exchange radiation, with NOT_FOUND for the surroundings. While
 * that is NULL, every enclosure is taken to anchor its surfaces. */
bool check_anchors(const domain *d, const index_list *in_sight, fault *f);
void warn_of_pinch(domain *d, point at, const char *pointer);
/* `is_used` is by material. */
void warn_of_unused_materials(domain *d, const bool *is_used, const char *cause);

point probe_position(const domain *d, size_t index);
bool refuse_probe(const domain *d, size_t index, fault *f);
