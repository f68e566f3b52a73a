/* The peridynamic model's part of the document. */
#include "host/models/peridynamic/peridynamic.h"
#include "host/problem/fields.h"

enum { MAX_SHAPES = 1000 };
static const double default_horizon = 4;

#define CORNER(member)                                                                             \
    KEY(#member, read_tuple, offsetof(box, member)), .about = "a corner, [x, y, z]",               \
                                                     .required = true, COORDINATES(3)
static const field box_fields[] = {{CORNER(min)}, {CORNER(max)}, {0}};

static const field dirichlet_box_fields[] = {
    {KEY("name", read_text, offsetof(box, name)), .about = "its name in heat_flow",
     .required = true, A_NAME},
    {CORNER(min)},
    {CORNER(max)},
    {KEY("temperature", read_quantity, offsetof(box, condition.temperature.constant)),
     .about = "the temperature of the nodes in it", .required = true, A_TEMPERATURE},
    {0},
};

static bool check_corners(reader *in, void *target) {
    const box *b = target;
    for (int k = 0; k < 3; k++)
        if (b->max[k] < b->min[k] || (!b->name && b->max[k] == b->min[k]))
            return COMPLAIN(at_key(in, "max"), "must be above min along %c.", "xyz"[k]);
    return true;
}

static const field hole_fields[] = {
    {KEY("center", read_tuple, offsetof(hole, center)), .about = "its centre, [x, y]",
     .required = true, COORDINATES(2)},
    {KEY("radius", read_quantity, offsetof(hole, radius)), .about = "its radius", .required = true,
     A_LENGTH},
    {0},
};

static const field crack_fields[] = {
    {KEY("from", read_tuple, offsetof(crack, from)), .about = "one end, [x, y]", .required = true,
     COORDINATES(2)},
    {KEY("to", read_tuple, offsetof(crack, to)), .about = "the other end, [x, y]", .required = true,
     COORDINATES(2)},
    {0},
};

static bool check_crack(reader *in, void *target) {
    const crack *c = target;
    return c->from.x != c->to.x || c->from.y != c->to.y || COMPLAIN(in, "has no length.");
}

static const field a_box = {.read = read_object, .members = box_fields, .check = check_corners};
static const field a_dirichlet_box = {
    .read = read_object, .members = dirichlet_box_fields, .check = check_corners};
static const field a_hole = {.read = read_object, .members = hole_fields};
static const field a_crack = {.read = read_object, .members = crack_fields, .check = check_crack};

#define AT(member) offsetof(peridynamic_model, member)
static const field peridynamic_fields[] = {
    TYPE_FIELD,
    {KEY("conductivity", read_quantity, AT(conductivity)), .about = "the thermal conductivity",
     .required = true, .kind = &quantity_conductivity, .least = 1e-9, .most = 1e12},
    {KEY("spacing", read_quantity, AT(spacing)), .about = "the distance between nodes",
     .required = true, A_LENGTH},
    {KEY("horizon", read_quantity, AT(horizon)),
     .about = "the reach of a node, in spacings; 4 by default", .kind = &quantity_number,
     .least = 1.1, .most = 8},
    {KEY("boxes", read_list, AT(boxes)), .about = "the boxes that make up the body",
     .required = true, .least = 1, .most = MAX_SHAPES, LIST_OF(box, a_box)},
    {KEY("holes", read_list, AT(holes)), .about = "round holes through the thickness",
     .most = MAX_SHAPES, LIST_OF(hole, a_hole)},
    {KEY("cracks", read_list, AT(cracks)), .about = "cracks through the thickness",
     .most = MAX_SHAPES, LIST_OF(crack, a_crack)},
    {KEY("boundaries", read_list, AT(boundaries)),
     .about = "boxes whose nodes have fixed temperatures", .required = true, .least = 1,
     .most = MAX_SHAPES, LIST_OF(box, a_dirichlet_box)},
    {0},
};

static bool check_peridynamic(reader *in, void *target) {
    (void)in;
    peridynamic_model *m = target;
    m->horizon = isnan(m->horizon) ? default_horizon : m->horizon;
    return true;
}

static void inspect(const domain *d, traits *t) {
    (void)d;
    t->nonsymmetric = t->far_from_symmetric = true;
    t->has_elements = false;
}

const model_type model_peridynamic = {
    .schema = {.name = "peridynamic",
               .about = "a 3-D body with holes and cracks",
               .fields = peridynamic_fields,
               .size = sizeof(peridynamic_model),
               .check = check_peridynamic,
               .probe_coordinates = 3,
               .steady_only = true},
    .describe = describe_lattice,
    .complete = complete_lattice,
    .equations = &peridynamic_system,
    .inspect = inspect,
    HUGE_BODY,
    ADVISE_UNITS,
};
