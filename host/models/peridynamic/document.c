/* The peridynamic model's part of the document. */
#include "host/models/peridynamic/peridynamic.h"
#include "host/problem/fields.h"

enum { MAX_SHAPES = 1000 };
static const double default_horizon = 4;

#define CORNER(member)                                                                             \
#member, read_tuple, offsetof(box, member), "a corner, [x, y, z]", true, COORDINATES(3)
static const field box_fields[] = {{CORNER(min)}, {CORNER(max)}, {0}};

static const field dirichlet_box_fields[] = {
    {"name", read_text, offsetof(box, name), "its name in heat_flow", true, A_NAME},
    {CORNER(min)},
    {CORNER(max)},
    {"temperature", read_quantity, offsetof(box, condition.temperature.constant),
     "the temperature of the nodes in it", true, A_TEMPERATURE},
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
    {"center", read_tuple, offsetof(hole, center), "its centre, [x, y]", true, COORDINATES(2)},
    {"radius", read_quantity, offsetof(hole, radius), "its radius", true, A_LENGTH},
    {0},
};

static const field crack_fields[] = {
    {"from", read_tuple, offsetof(crack, from), "one end, [x, y]", true, COORDINATES(2)},
    {"to", read_tuple, offsetof(crack, to), "the other end, [x, y]", true, COORDINATES(2)},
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
    {"conductivity", read_quantity, AT(conductivity), "the thermal conductivity", true,
     &quantity_conductivity, 1e-9, 1e12},
    {"spacing", read_quantity, AT(spacing), "the distance between nodes", true, A_LENGTH},
    {"horizon", read_quantity, AT(horizon), "the reach of a node, in spacings; 4 by default",
     .kind = &quantity_number, .least = 1.1, .most = 8},
    {"boxes", read_list, AT(boxes), "the boxes that make up the body", true, .least = 1,
     .most = MAX_SHAPES, LIST_OF(box, a_box)},
    {"holes", read_list, AT(holes), "round holes through the thickness", .most = MAX_SHAPES,
     LIST_OF(hole, a_hole)},
    {"cracks", read_list, AT(cracks), "cracks through the thickness", .most = MAX_SHAPES,
     LIST_OF(crack, a_crack)},
    {"boundaries", read_list, AT(boundaries), "boxes whose nodes have fixed temperatures", true,
     .least = 1, .most = MAX_SHAPES, LIST_OF(box, a_dirichlet_box)},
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
