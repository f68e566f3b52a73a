/* All that a solver knows of a problem:  d/dt energy(u) + residual(u, t) = 0.
 *
 * Vectors live with the back end. A state u holds the temperatures of the constrained dofs too. An
 * energy, a residual and a correction are zero there, and a matrix's rows and columns are empty. */
#pragma once

#include "host/assembly/traits.h"
#include "kernels/device_ops.h"

/* A matrix, and the forms of its symmetric part that preconditioners are built from. */
typedef struct {
    map_source a;
    bool symmetric;
    const stencil *grid; /* each may be NULL */
    const strip_matrix *strips;
    const csr *rows;
    const element_matrix *elements;
    const coarse_spaces *coarse;
} linear_system;

/* Whichever of the first three forms it has. With none, the source holds NULL. */
static inline map_source symmetric_part(const linear_system *s) {
    return s->grid     ? (map_source){.kind = MAP_STENCIL, .on_grid = s->grid}
           : s->strips ? (map_source){.kind = MAP_STRIPS, .strips = s->strips}
                       : (map_source){.kind = MAP_CSR, .sparse = s->rows};
}

/* Which matrix is wanted:  flow_weight d residual/du + shift d energy/du. */
typedef struct {
    double time, flow_weight, shift;
    bool whole;     /* and not only its symmetric part */
    double damping; /* this share of the diagonal is added to it */
    bool by_elements, natural_order;
    bool holds_irradiation; /* so that it is all in the sparse matrix */
    bool may_stay; /* on a device that assembles it, with the host's arrays left as they were */
} linearization;

/* What crosses one of a domain's surfaces. */
typedef struct {
    double watts;                 /* into the body */
    double convection, radiation; /* of those */
    field_summary field;
} surface_flow;

/* Between two heat flows' surfaces. */
typedef struct {
    int from, to; /* the second is NOT_FOUND for the surroundings */
    double factor, radiative_area;
} boundary_view;

/* Of the enclosures. Start with zeros, and free the list. */
typedef struct {
    int patches;
    bool is_coarser;       /* they are than the mesh */
    double sampling_error; /* of a heat flow: one standard deviation */
    LIST(boundary_view) views;
} radiation_report;

#define NO_FIELD ((field_summary){0, 0, INFINITY, -INFINITY})

static inline void add_summary(field_summary *sum, field_summary part) {
    *sum = (field_summary){sum->measure + part.measure, sum->integral + part.integral,
                           fmin(sum->least, part.least), fmax(sum->greatest, part.greatest)};
}

/* A field on the host. In a transient, also that of a step of dt ago. */
typedef struct {
    const double *u, *before;
    vector on_device; /* NULL, or u as a device has it */
    double time, dt;
    const double *nearby; /* NULL, or a field towards which the flows are moved by a share */
    double share;
} solved_field;

/* Heat over a time, in J. The caller gives the array. */
typedef struct {
    double *through; /* into the body, by surface */
    double source, stored;
    double moved; /* what its parts have stored, added by size */
} heat_tally;

/* The caller gives the arrays, with no field in the summaries and zeros in the rest. */
typedef struct {
    surface_flow *flows;    /* by surface, without the reactions */
    field_summary *regions; /* by material */
    double *reactions;      /* by constraint */
    radiation_report *radiation;
    double source;
    double storing; /* at the constrained dofs */
    double gross;   /* the flows and sources, added by size */
    double level;   /* the size of what cancels within those */
} heat_balance;

typedef struct heat_system heat_system;

/* Each function is false on a fault. */
typedef struct {
    bool (*open)(heat_system *s, fault *f);
    void (*close)(heat_system *s);

    /* These are NULL when the unknowns are not temperatures. Opening then sets `matrix` and `rhs`.
     */
    /* Sets `matrix`, written over the values of the last one. u is NULL for a linear system. */
    bool (*jacobian)(heat_system *s, vector u, linearization wanted, fault *f);
    /* Of a linear system: b, such that  residual + shift energy = matrix u - b. */
    bool (*load)(heat_system *s, double time, double shift, vector scratch, vector b, fault *f);
    bool (*balance)(heat_system *s, const solved_field *at, heat_balance *out, fault *f);

    /* The rest are NULL for a system that is always steady and linear. */
    bool (*energy)(heat_system *s, vector u, double time, vector e, fault *f);
    /* r = residual + shift energy */
    bool (*residual)(heat_system *s, vector u, double time, double shift, vector r, fault *f);
    /* These add to a tally: the flows at u, which may be NULL for zeros, times a duration; and the
     * energy of one field on the host over another's, with what the constrained dofs take of it. */
    bool (*flows)(heat_system *s, vector u, double time, double duration, heat_tally *out,
                  fault *f);
    bool (*storage)(heat_system *s, const double *from, const double *to, double time,
                    heat_tally *out, fault *f);
    /* Puts the materials' own initial temperatures into a field on the host. */
    bool (*start_materials)(heat_system *s, double *u, fault *f);
    void (*switch_heater)(heat_system *s, int dof, bool is_on);
    /* Evaluates the properties at t = 0, to find their faults. */
    bool (*rehearse)(heat_system *s, fault *f);
    /* Bends a long step of Newton's method to follow the properties. The arrays are room on the
     * host for the two vectors, and may be those very vectors. */
    void (*bend_step)(heat_system *s, vector from, vector to, double *host_from, double *host_to);
    /* Turns to the form of conduction in kernels/element_loop/kirchhoff.h, or back. Returns whether
     * that changed the equations. */
    bool (*use_kirchhoff)(heat_system *s, bool wanted);
} system_ops;

struct heat_system {
    const system_ops *ops;
    const domain *domain;
    traits traits;
    backend *be;
    bool may_use_device, has_used_device; /* for the element loop */
    bool assembles_linear;                /* there, and not only nonlinear equations */
    vector copies; /* two, on that device, of fields that the host has; made when first needed */
    bool is_rehearsal;            /* so rough view factors will do */
    void *own;                    /* for the operations */
    const warning_list *warnings; /* that those have found; may be NULL */

    linear_system matrix;
    const double *rhs;
    long matrices; /* rises whenever its values change */
    /* Some energy is measured from the state `datum`, which the caller then keeps near u. */
    bool uses_datum;
    vector datum;
    int *constrained;  /* the dofs, by constraint */
    double *dirichlet; /* their temperatures at `dirichlet_time` */
    double dirichlet_time;
};

/* For a domain's own weak form. */
extern const system_ops weak_form_system;

/* Close it whatever the outcome, and do not move it. Set `be` before any operation. */
bool system_open(heat_system *s, const system_ops *ops, const domain *d, traits kind, fault *f);
void system_close(heat_system *s);

/* Brings `dirichlet` to a time, and puts it in u unless that is NULL. */
bool system_constrain(heat_system *s, double time, vector u, fault *f);
void system_zero_constrained(const heat_system *s, vector v);

/* Sets the fault from a back end's failure, if it has one. */
bool backend_healthy(const backend *be, fault *f);

/* The sum of all the entries of a symmetric part that has row sums; and one of its diagonal. */
double total_of_entries(const linear_system *s);
double diagonal_entry(const linear_system *s, size_t dof);

double sum_of(const double *values, ptrdiff_t count);
