/* The mesh model's part of the document. */
#include "host/models/mesh/mesh.h"
#include "host/problem/fields.h"
#include "host/support/text.h"

/* A tag may be written as a number. */
static bool read_group(reader *in, const field *spec, const cJSON *json, void *target) {
    if (!cJSON_IsNumber(json))
        return read_text(in, spec, json, target);
    numeral *digits = reader_allocate(in, 1, sizeof *digits);
    if (digits) {
        text_format(digits->text, sizeof digits->text, "%.15g", json->valuedouble);
        *(const char **)target = digits->text;
    }
    return digits != NULL;
}

static const field group_boundary_fields[] = {
    {KEY("name", read_group, offsetof(boundary, name)),
     .about = "a physical curve's name or tag; * for all other edges", .required = true, A_NAME},
    CONDITION_FIELDS,
    {0},
};
static const field a_group = {
    .read = read_object, .members = group_boundary_fields, .check = check_condition};

#define MESH(member) offsetof(mesh_model, member)
static const field mesh_fields[] = {
    TYPE_FIELD,
    {KEY("coordinates", read_choice, MESH(axisymmetric)),
     .about = "planar, or axisymmetric with x as r", .option = coordinates_name},
    {KEY("mesh", read_file, MESH(file)), .about = "a Gmsh file, version 2.2 or 4.1",
     .required = true},
    {KEY("scale", read_quantity, MESH(scale)),
     .about = "the length of the file's unit; 1 m by default", A_LENGTH},
    {KEY("materials", read_named, MESH(materials)),
     .about = "by physical name or tag; * for all others", .required = true, .least = 1,
     .most = MAX_MATERIALS, LIST_OF(material, a_material)},
    {KEY("boundaries", read_list, MESH(boundaries)), .about = "conditions on physical curves",
     .most = MAX_BOUNDARIES, LIST_OF(boundary, a_group)},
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
               .about = "a 2-D body from a Gmsh file",
               .fields = mesh_fields,
               .size = sizeof(mesh_model),
               .check = check_mesh_model,
               .probe_coordinates = 2,
               .refinable = true},
    .describe = describe_mesh,
    .complete = complete_cells,
    .equations = &weak_form_system,
    HUGE_BODY,
    .scale_advice = "set model.scale to 0.001",
};
