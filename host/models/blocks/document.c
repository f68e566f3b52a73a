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
    {KEY("x", read_tuple, offsetof(block, range[0])), .about = "its extent, [from, to]",
     .required = true, COORDINATES(2), .check = check_range},
    {KEY("y", read_tuple, offsetof(block, range[1])), .about = "its extent, [from, to]",
     .required = true, COORDINATES(2), .check = check_range},
    {KEY("z", read_tuple, offsetof(block, range[2])), .about = "its extent in a solid, [from, to]",
     COORDINATES(2), .check = check_range},
    {0},
};

#define CORNER(key, type)                                                                          \
    KEY(#key, read_list, offsetof(type, key)), .most = 100, LIST_OF(double, a_coordinate)

static const field box_boundary_fields[] = {
    {KEY("name", read_text, offsetof(boundary, name)), .about = "its name in heat_flow",
     .required = true, A_NAME},
    {CORNER(from, boundary),
     .about = "a corner of the box that holds its faces; none for all other faces"},
    {CORNER(to, boundary), .about = "the opposite corner"},
    CONDITION_FIELDS,
    {0},
};

static const field contact_fields[] = {
    {CORNER(from, contact), .about = "one end, or one corner", .required = true},
    {CORNER(to, contact), .about = "the other end, or the opposite corner", .required = true},
    {KEY("resistance", read_quantity, offsetof(contact, resistance)),
     .about = "the contact resistance, in m2 K/W", .required = true, A_RESISTANCE},
    {0},
};

static bool check_size_or_nodes(reader *in, void *target) {
    const struct blocks_mesh *mesh = target;
    return !(mesh->sizes.item || mesh->size > 0) || mesh->nodes < 0 ||
           COMPLAIN(in, "takes either size or nodes, not both.");
}

static const field a_size = {KEY(NULL, read_quantity, offsetof(struct blocks_mesh, size)),
                             A_LENGTH};
static const field size_list = {KEY(NULL, read_list, offsetof(struct blocks_mesh, sizes)),
                                .about = "a size for each axis", .most = 100,
                                LIST_OF(double, a_size)};
static const field grid_fields[] = {
    {KEY("size", read_either, 0), .about = "the largest cell: h, [hx, hy] or [hx, hy, hz]",
     .item = &size_list, .otherwise = &a_size},
    {KEY("nodes", read_count, offsetof(struct blocks_mesh, nodes)), .about = "about how many nodes",
     .least = 1, .most = MAX_NODES},
    {0},
};

static const char *discretization_name(int index) {
    return (const char *[]){"fem", "control_volume", NULL}[index];
}

static const field a_block = {.read = read_object, .members = block_fields};
static const field a_boundary = {
    .read = read_object, .members = box_boundary_fields, .check = check_condition};
static const field a_contact = {.read = read_object, .members = contact_fields};

#define BLOCKS(member) offsetof(blocks_model, member)
static const field blocks_fields[] = {
    TYPE_FIELD,
    COORDINATES_FIELD(BLOCKS(coordinates)),
    ORDER_FIELD(BLOCKS(order)),
    {KEY("discretization", read_choice, BLOCKS(control_volume)),
     .about = "finite elements or control volumes", .option = discretization_name},
    {KEY("materials", read_named, BLOCKS(materials)), .about = "each material by its name",
     .required = true, .least = 1, .most = MAX_MATERIALS, LIST_OF(material, a_material)},
    {KEY("blocks", read_list, BLOCKS(blocks)),
     .about = "rectangles or boxes, each covering the earlier ones", .required = true, .least = 1,
     .most = MAX_BLOCKS, LIST_OF(block, a_block)},
    {KEY("boundaries", read_list, BLOCKS(boundaries)), .about = "conditions on exposed faces",
     .most = MAX_BOUNDARIES, LIST_OF(boundary, a_boundary)},
    {KEY("contacts", read_list, BLOCKS(contacts)), .about = "resistances of no thickness",
     .most = MAX_BOUNDARIES, LIST_OF(contact, a_contact)},
    SYMMETRY_FIELD(BLOCKS(symmetry)),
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
    if ((m->coordinates == SOLID) == isnan(b->range[2][0]))
        return COMPLAIN(at_key(at_index(at_key(in, "blocks"), index), "z"), "%s",
                        m->coordinates == SOLID
                            ? "is missing: each block of a solid needs its extent, [from, to]."
                            : "belongs to a solid. Set model.coordinates to solid.");
    return m->coordinates != AXISYMMETRIC || b->range[0][0] >= 0 ||
           COMPLAIN(at_key(at_index(at_key(in, "blocks"), index), "x"),
                    "starts at %g m, but a radius cannot be negative.", b->range[0][0]);
}

static bool check_corners(reader *in, const char *list, size_t index,
                          const coordinate_list *from_and_to, size_t dimension) {
    for (int k = 0; k < 2 && (from_and_to[0].item || from_and_to[1].item); k++)
        if (from_and_to[k].count != dimension)
            return COMPLAIN(at_key(at_index(at_key(in, list), index), k ? "to" : "from"),
                            "must be a list of %zu items: %s.", dimension,
                            dimension == 2 ? "[x, y]" : "[x, y, z]");
    return true;
}

static bool check_dimensions(reader *in, const blocks_model *m) {
    const size_t dimension = m->coordinates == SOLID ? 3 : 2;
    bool ok = true;
    for (size_t k = 0; ok && k < m->boundaries.count; k++)
        ok = check_corners(
            in, "boundaries", k,
            (coordinate_list[]){m->boundaries.item[k].from, m->boundaries.item[k].to}, dimension);
    for (size_t k = 0; ok && k < m->contacts.count; k++)
        ok = check_corners(in, "contacts", k,
                           (coordinate_list[]){m->contacts.item[k].from, m->contacts.item[k].to},
                           dimension);
    return ok &&
           (!m->mesh.sizes.item || m->mesh.sizes.count == dimension ||
            COMPLAIN(at_key(at_key(in, "mesh"), "size"),
                     "must be one size, or a list of %zu items.", dimension)) &&
           (m->order != 2 || !m->control_volume ||
            COMPLAIN(at_key(in, "order"), "must be 1 with control volumes. Use fem for order 2."));
}

static bool check_blocks(reader *in, void *target) {
    blocks_model *m = target;
    if (m->coordinates == COORDINATES_UNSTATED)
        m->coordinates = isnan(m->blocks.item->range[2][0]) ? PLANAR : SOLID;
    name_index names;
    bool ok = names_init(&names, m->materials.item, m->materials.count, sizeof(material)) ||
              OUT_OF_MEMORY(in->f);
    for (size_t k = 0; ok && k < m->materials.count; k++)
        (void)names_add(&names, m->materials.item[k].name, (int)k);
    for (size_t k = 0; ok && k < m->blocks.count; k++)
        ok = check_block(in, m, &names, k);
    lookup_free(&names.table);
    return ok && check_dimensions(in, m);
}

const model_type model_blocks = {
    .schema = {.name = "blocks",
               .about = "a body made of rectangles, or of boxes",
               .fields = blocks_fields,
               .size = sizeof(blocks_model),
               .check = check_blocks,
               .probe_coordinates = 2,
               .may_be_solid = true,
               .refinable = true,
               .meshes_itself = true},
    .describe = describe_blocks,
    .complete = complete_grid,
    .equations = &weak_form_system,
    HUGE_BODY,
    ADVISE_UNITS,
};
