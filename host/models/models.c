#include "host/mesh/domain.h"
#include "host/problem/fields.h"

const model_type model_types[] = {
    {"finned_tube", "a tube with annular fins", finned_tube_fields, check_finned_tube,
     describe_tube, 2, .refinable = true},
    {"blocks", "a 2-D body made of rectangles", blocks_fields, check_blocks, describe_blocks, 2,
     .refinable = true},
    {"mesh", "a 2-D body from a Gmsh file", mesh_fields, check_mesh_model, describe_mesh, 2,
     .refinable = true},
    {"network", "nodes joined by conductances and radiation", network_fields, check_network,
     describe_network, 0},
    {"peridynamic", "a 3-D body with holes and cracks", peridynamic_fields, check_peridynamic,
     describe_lattice, 3, .steady_only = true},
    {"matrix", "a linear system from Matrix Market files", matrix_fields, check_matrix,
     describe_matrix, -1, .steady_only = true},
    {0},
};

static const char *model_name(int index) {
    return model_types[index].name;
}

bool read_model(reader *in, const field *spec, const cJSON *json, void *target) {
    (void)spec;
    static const field type = {"type", read_choice, .option = model_name};
    problem *p = target;
    const cJSON *name = cJSON_GetObjectItemCaseSensitive(json, "type");
    listing names = {""};
    for (int k = 0; model_name(k); k++)
        list_name(&names, model_name(k));
    if (!cJSON_IsObject(json))
        return COMPLAIN(in, "must be an object, whose type is one of: %s.", names.all);
    if (!name)
        return COMPLAIN(at_key(in, "type"), "is missing. Allowed: %s.", names.all);
    int index = 0;
    if (!read_member(in, &type, name, &index))
        return false;
    p->type = &model_types[index];
    in->fixed_in = p->type->probe_coordinates == 2 ? 0 : OF_PLACE;
    return read_object(in, &(field){.members = p->type->fields}, json, &p->tube) &&
           p->type->check(in, &p->tube);
}

#define MATRIX(member) #member, read_file, offsetof(matrix_model, member)
const field matrix_fields[] = {
    TYPE_FIELD,
    {MATRIX(matrix), "a square matrix, as a Matrix Market file", true},
    {MATRIX(rhs), "the right-hand side, likewise; all ones by default"},
    {0},
};

bool check_matrix(reader *in, void *target) {
    (void)in, (void)target;
    return true;
}
