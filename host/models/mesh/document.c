/* The mesh model's part of the document. */
#include "host/models/mesh/mesh.h"
#include "host/problem/fields.h"
#include "host/support/text.h"

/* A tag may be written as a number. */
static bool read_group(reader *in, const field *spec, const cJSON *value, void *target) {
    if (!cJSON_IsNumber(value))
        return read_text(in, spec, value, target);
    numeral *digits = reader_allocate(in, 1, sizeof *digits);
    if (digits) {
        text_format(digits->text, sizeof digits->text, "%.15g", value->valuedouble);
        *(const char **)target = digits->text;
    }
    return digits != NULL;
}

static const field group_boundary_fields[] = {
    {KEY("name", read_group, offsetof(boundary, name)),
     .about = "a group of faces or nodes, by its name or tag; * for all other outer faces",
     .required = true, A_NAME},
    CONDITION_FIELDS,
    {0},
};
static const field a_group = {
    .read = read_object, .members = group_boundary_fields, .check = check_condition};

static const field a_group_name = {.read = read_group, A_NAME};
static const field contact_fields[] = {
    {KEY("name", read_group, offsetof(contact, name)), .about = "an inner surface", A_NAME},
    {KEY("between", read_tuple, offsetof(contact, between)),
     .about = "two regions or surfaces that touch, [a, b]", .most = 2,
     LIST_OF(const char *, a_group_name)},
    {KEY("resistance", read_quantity, offsetof(contact, resistance)),
     .about = "the contact resistance, in m2 K/W; 0 for a tie", .required = true, A_RESISTANCE},
    {0},
};

static bool check_contact(reader *in, void *target) {
    const contact *c = target;
    return !c->name != !c->between[0] ||
           COMPLAIN(in, "needs either name or between%s.", c->name ? ", not both" : "");
}

static const field a_contact = {
    .read = read_object, .members = contact_fields, .check = check_contact};

#define MESH(member) offsetof(mesh_model, member)
static const field mesh_fields[] = {
    TYPE_FIELD,
    COORDINATES_FIELD(MESH(coordinates)),
    ORDER_FIELD(MESH(order)),
    {KEY("mesh", read_file, MESH(file)), .about = "a Gmsh file, or an Abaqus or CalculiX deck",
     .required = true},
    {KEY("scale", read_quantity, MESH(scale)),
     .about = "the length of the file's unit; 1 m by default", A_LENGTH},
    {KEY("materials", read_named, MESH(materials)),
     .about = "by the name or tag of a group of cells; * for all others", .required = true,
     .least = 1, .most = MAX_MATERIALS, LIST_OF(material, a_material)},
    {KEY("boundaries", read_list, MESH(boundaries)), .about = "conditions on groups of faces",
     .most = MAX_BOUNDARIES, LIST_OF(boundary, a_group)},
    {KEY("contacts", read_list, MESH(contacts)), .about = "resistances of no thickness, and ties",
     .most = MAX_BOUNDARIES, LIST_OF(contact, a_contact)},
    SYMMETRY_FIELD(MESH(symmetry)),
    {0},
};

static bool check_mesh_model(reader *in, void *target) {
    (void)in;
    mesh_model *m = target;
    m->scale = isnan(m->scale) ? 1 : m->scale;
    return true;
}

const model_type model_mesh = {
    .schema = {.name = "mesh",
               .about = "a body from a mesh file",
               .fields = mesh_fields,
               .size = sizeof(mesh_model),
               .check = check_mesh_model,
               .probe_coordinates = 2,
               .may_be_solid = true,
               .refinable = true},
    .describe = describe_mesh,
    .complete = complete_cells,
    .equations = &weak_form_system,
    HUGE_BODY,
    .scale_advice = "set model.scale to 0.001",
};
