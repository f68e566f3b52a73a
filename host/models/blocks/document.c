/* The blocks model's part of the document. */
#include "host/models/blocks/blocks.h"
#include "host/problem/fields.h"
#include "host/support/lookup.h"
#include "host/support/text.h"

enum { MAX_BLOCKS = 10000 };

static bool check_range(reader *in, void *target) {
    const double *range = target;
    return range[1] > range[0] ||
           COMPLAIN(in, "runs from %g to %g m; its second value must be the greater.", range[0],
                    range[1]);
}

static const field block_fields[] = {
    {KEY("material", read_text, offsetof(block, material_name)),
     .about = "the name of its material", .required = true, A_NAME},
    {KEY("x", read_tuple, offsetof(block, x)), .about = "its extent, [from, to]", .required = true,
     COORDINATES(2), .check = check_range},
    {KEY("y", read_tuple, offsetof(block, y)), .about = "its extent, [from, to]", .required = true,
     COORDINATES(2), .check = check_range},
    {0},
};

static const field segment_boundary_fields[] = {
    {KEY("name", read_text, offsetof(boundary, name)), .about = "its name in heat_flow",
     .required = true, A_NAME},
    {KEY("from", read_tuple, offsetof(boundary, from)), .about = "one end, [x, y]",
     .required = true, COORDINATES(2)},
    {KEY("to", read_tuple, offsetof(boundary, to)), .about = "the other end, [x, y]",
     .required = true, COORDINATES(2)},
    CONDITION_FIELDS,
    {0},
};

static const field contact_fields[] = {
    {KEY("from", read_tuple, offsetof(contact, from)), .about = "one end, [x, y]", .required = true,
     COORDINATES(2)},
    {KEY("to", read_tuple, offsetof(contact, to)), .about = "the other end, [x, y]",
     .required = true, COORDINATES(2)},
    {KEY("resistance", read_quantity, offsetof(contact, resistance)),
     .about = "the contact resistance, in m2 K/W", .required = true, .kind = &quantity_resistance,
     .least = 1e-12, .most = 1e12, .or_zero = true},
    {0},
};

static bool check_size_or_nodes(reader *in, void *target) {
    const struct blocks_mesh *mesh = target;
    return isnan(mesh->size.x) || mesh->nodes < 0 ||
           COMPLAIN(in, "takes either size or nodes, not both.");
}

static const field a_size = {.read = read_quantity, A_LENGTH};
static const field grid_fields[] = {
    {KEY("size", read_tuple, offsetof(struct blocks_mesh, size)),
     .about = "the largest cell, h or [hx, hy]", .least = 1, .most = 2, LIST_OF(double, a_size)},
    {KEY("nodes", read_count, offsetof(struct blocks_mesh, nodes)), .about = "about how many nodes",
     .least = 1, .most = MAX_NODES},
    {0},
};

static const char *discretization_name(int index) {
    return (const char *[]){"fem", "control_volume", NULL}[index];
}

static const field a_block = {.read = read_object, .members = block_fields};
static const field a_segment = {
    .read = read_object, .members = segment_boundary_fields, .check = check_condition};
static const field a_contact = {.read = read_object, .members = contact_fields};

#define BLOCKS(member) offsetof(blocks_model, member)
static const field blocks_fields[] = {
    TYPE_FIELD,
    {KEY("coordinates", read_choice, BLOCKS(axisymmetric)),
     .about = "planar, or axisymmetric with x as r", .option = coordinates_name},
    {KEY("discretization", read_choice, BLOCKS(control_volume)),
     .about = "finite elements or control volumes", .option = discretization_name},
    {KEY("materials", read_named, BLOCKS(materials)), .about = "each material by its name",
     .required = true, .least = 1, .most = MAX_MATERIALS, LIST_OF(material, a_material)},
    {KEY("blocks", read_list, BLOCKS(blocks)),
     .about = "rectangles, each covering the earlier ones", .required = true, .least = 1,
     .most = MAX_BLOCKS, LIST_OF(block, a_block)},
    {KEY("boundaries", read_list, BLOCKS(boundaries)), .about = "conditions on straight segments",
     .most = MAX_BOUNDARIES, LIST_OF(boundary, a_segment)},
    {KEY("contacts", read_list, BLOCKS(contacts)), .about = "resistances of no thickness",
     .most = MAX_BOUNDARIES, LIST_OF(contact, a_contact)},
    {KEY("mesh", read_object, BLOCKS(mesh)), .about = "size or nodes", .members = grid_fields,
     .check = check_size_or_nodes},
    {0},
};

static bool check_block(reader *in, const blocks_model *m, name_index *names, size_t index) {
    block *b = &m->blocks.item[index];
    b->material = names_add(names, b->material_name, NOT_FOUND);
    if (b->material == NOT_FOUND) {
        listing known = {.wrong = b->material_name};
        for (size_t k = 0; k < m->materials.count; k++)
            list_name(&known, m->materials.item[k].name);
        return COMPLAIN(at_key(at_index(at_key(in, "blocks"), index), "material"),
                        "is \"%s\", which is not among the materials: %s.",
                        excerpt_of(b->material_name).text, known.all);
    }
    return !m->axisymmetric || b->x[0] >= 0 ||
           COMPLAIN(at_key(at_index(at_key(in, "blocks"), index), "x"),
                    "starts at %g m, but a radius cannot be negative.", b->x[0]);
}

static bool check_blocks(reader *in, void *target) {
    const blocks_model *m = target;
    name_index names;
    bool ok = names_init(&names, m->materials.item, m->materials.count, sizeof(material)) ||
              OUT_OF_MEMORY(in->f);
    for (size_t k = 0; ok && k < m->materials.count; k++)
        (void)names_add(&names, m->materials.item[k].name, (int)k);
    for (size_t k = 0; ok && k < m->blocks.count; k++)
        ok = check_block(in, m, &names, k);
    lookup_free(&names.table);
    return ok;
}

const model_type model_blocks = {
    .schema = {.name = "blocks",
               .about = "a 2-D body made of rectangles",
               .fields = blocks_fields,
               .size = sizeof(blocks_model),
               .check = check_blocks,
               .probe_coordinates = 2,
               .refinable = true},
    .describe = describe_blocks,
    .complete = complete_grid,
    .equations = &weak_form_system,
    HUGE_BODY,
    ADVISE_UNITS,
};
