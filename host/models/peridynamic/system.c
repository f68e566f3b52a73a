/* A peridynamic body's equations, which are steady and linear. */
#include "host/models/peridynamic/peridynamic.h"
#include "kernels/memory.h"

typedef struct {
    pattern_matrix patterns;
    csr faces;
} lattice_system;

static bool open_system(heat_system *s, fault *f) {
    return (s->own = array_new(1, sizeof(lattice_system))) != NULL || OUT_OF_MEMORY(f);
}

static void close_system(heat_system *s) {
    lattice_system *own = s->own;
    patterns_free(&own->patterns);
    csr_free(&own->faces);
    array_free(own);
}

static bool jacobian(heat_system *s, vector u, linearization wanted, fault *f) {
    (void)u, (void)wanted;
    lattice_system *own = s->own;
    s->matrix = (linear_system){.a = {.kind = MAP_PATTERNS, .patterns = &own->patterns},
                                .rows = &own->faces};
    return own->faces.start ||
           (assemble_peridynamic(s->domain, s->be->threads, &own->patterns) &&
            assemble_lattice_faces(s->domain, &own->faces)) ||
           OUT_OF_MEMORY(f);
}

/* b = -A g, where g holds only the constrained temperatures. Unlike those of a weak form, this
 * matrix keeps its columns for them. */
static bool load(heat_system *s, double time, double shift, vector scratch, vector b, fault *f) {
    (void)shift;
    backend *be = s->be;
    linear_map *a = be->ops->map_new(be, s->matrix.a);
    be->ops->combine(be, scratch, 0, NULL);
    if (!backend_healthy(be, f) || !system_constrain(s, time, scratch, f))
        return false;
    be->ops->apply(be, a, scratch, b, (fused_dots){0});
    be->ops->combine(be, b, 1, &(term){{.factor = -1}, b});
    be->ops->map_delete(be, a);
    return backend_healthy(be, f);
}

typedef struct {
    const domain *d;
    const double *u;
    heat_balance *out;
} face_flows;

/* The operator has no reactions. What a constrained node gives is taken across its faces. */
static void add_face(void *context, int a, int b) {
    const face_flows *flows = context;
    const domain *d = flows->d;
    const peridynamic_model *m = d->problem->model;
    const double conductance = m->conductivity * m->spacing,
                 watts = conductance * (flows->u[a] - flows->u[b]);
    if (is_constrained(d, a))
        flows->out->reactions[d->constraint_of[a] - 1] += watts;
    if (is_constrained(d, b))
        flows->out->reactions[d->constraint_of[b] - 1] -= watts;
    if (is_constrained(d, a) != is_constrained(d, b))
        flows->out->level += conductance * fabs(flows->u[a]);
}

static bool balance(heat_system *s, const solved_field *at, heat_balance *out, fault *f) {
    (void)f;
    for_each_face(s->domain, add_face, &(face_flows){s->domain, at->u, out});
    return true;
}

const system_ops peridynamic_system = {.open = open_system,
                                       .close = close_system,
                                       .jacobian = jacobian,
                                       .load = load,
                                       .balance = balance};
