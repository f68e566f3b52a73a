#include "host/output/flux.h"

#include "host/problem/fields.h"
#include "host/support/json.h"
#include "kernels/memory.h"

#include <stdlib.h>
#include <string.h>

/* A gradient is taken this far inside its node: at a pyramid's apex it has no one value. */
static const double inset = 1e-9;

bool pack_conductivities(byte_list *packed, const domain *d) {
    /* A stored point is in its plane, which is not where such a formula would look. */
    unsigned depends = 0;
    for (size_t k = 0; k < d->material_count * TENSOR_ENTRIES; k++)
        depends |= dependence(d->materials[k / TENSOR_ENTRIES].conductivity[k % TENSOR_ENTRIES]);
    if (d->dimension == 0 || (depends & OF_PLACE && has_own_coordinates(&d->frame)))
        return add_room(packed, 0);
    const cJSON *given = json_at(d->problem->document, "model.materials"), *next = given->child;
    cJSON *list = cJSON_CreateArray();
    bool ok = list != NULL;
    for (size_t k = 0; ok && k < d->material_count; k++) {
        const char *name = d->materials[k].name;
        const cJSON *own = next && strcmp(next->string, name) == 0
                               ? next
                               : cJSON_GetObjectItemCaseSensitive(given, name);
        cJSON *conductivity = cJSON_GetObjectItemCaseSensitive(own, "conductivity");
        const library_material *named = d->materials[k].library;
        ok = conductivity
                 ? cJSON_AddItemReferenceToArray(list, conductivity)
                 : cJSON_AddItemToArray(
                       list, cJSON_CreateRaw(named ? named->property[LIBRARY_CONDUCTIVITY].value
                                                   : "null"));
        next = own ? own->next : NULL;
    }
    char *text = ok ? cJSON_PrintUnformatted(list) : NULL;
    ok = text && add_array(packed, text, strlen(text) + 1, 1);
    free(text);
    cJSON_Delete(list);
    return ok;
}

typedef struct {
    const saved_field *saved;
    material *materials;
    int material_count;
    point *at, *flux;
    double *weight;
    size_t placed;
    shape_values *at_node[ELEMENT_TYPES];
    bool failed;
} flux_sums;

static bool read_conductivities(flux_sums *s, const cJSON *list, holdings *held) {
    fault f;
    reader in = {.f = &f, .held = held};
    const field *conductivity = &material_fields[0];
    s->materials = reader_allocate(&in, (size_t)cJSON_GetArraySize(list), sizeof *s->materials);
    bool ok = s->materials != NULL;
    for (const cJSON *item = list->child; ok && item; item = item->next, s->material_count++)
        ok = cJSON_IsNull(item) || conductivity->read(&in, conductivity, item,
                                                      s->materials[s->material_count].conductivity);
    return ok;
}

static void keep_point(void *context, point at) {
    flux_sums *s = context;
    s->at[s->placed++] = at;
}

static const shape_values *functions_at_nodes(flux_sums *s, element_type type) {
    const reference_cell *reference = elements[type].cell;
    if (!s->at_node[type] &&
        (s->at_node[type] = array_new((size_t)elements[type].nodes, sizeof(shape_values))))
        for (int i = 0; i < elements[type].nodes; i++)
            evaluate_functions(
                type,
                add_scaled(reference->node[i], inset,
                           difference(centre_of_cell(reference), reference->node[i])),
                &s->at_node[type][i]);
    return s->at_node[type];
}

static point conducted(const material *m, int dimension, const place *at, point gradient) {
    double k[TENSOR_ENTRIES], flux[3] = {0};
    for (int n = 0; n < TENSOR_ENTRIES; n++)
        k[n] = n > 0 && same_property(m->conductivity[n], m->conductivity[n - 1])
                   ? k[n - 1]
                   : property_at(m->conductivity[n], at);
    for (int a = 0; a < dimension; a++)
        flux[a] = 0 - k[tensor_entry(a, 0)] * gradient.x - k[tensor_entry(a, 1)] * gradient.y -
                  k[tensor_entry(a, 2)] * gradient.z;
    return point_from(flux);
}

static void add_cell_flux(void *context, element_type type, int tag, const int *nodes) {
    flux_sums *s = context;
    const saved_field *saved = s->saved;
    const int count = elements[type].nodes;
    const shape_values *shape = functions_at_nodes(s, type);
    if ((s->failed |= !shape || tag >= s->material_count))
        return;
    placed_element e;
    e.type = type;
    for (int i = 0; i < count; i++)
        e.node[i] = s->at[nodes[i]];
    const bool is_affine = saved->shape == SHAPE_GRID || count == saved->dimension + 1;
    mapped_point m = {0};
    for (int i = 0; i < count; i++) {
        m = i > 0 && is_affine ? m : map_point(&e, &shape[i]);
        point slope = {0}, gradient = {0};
        for (int j = 0; j < count; j++)
            slope = add_scaled(slope, saved->values[nodes[j]] - saved->values[nodes[i]],
                               shape[i].gradient[j]);
        if (!(m.determinant > 0))
            continue;
        for (int a = 0; a < saved->dimension; a++)
            gradient = add_scaled(gradient, coordinate(slope, a), m.dual[a]);
        const point at = e.node[i];
        const place where = {
            at.x, at.y, saved->dimension == 3 ? at.z : at.y, saved->time, saved->values[nodes[i]],
            NULL};
        s->flux[nodes[i]] =
            add_scaled(s->flux[nodes[i]], 1,
                       conducted(&s->materials[tag], saved->dimension, &where, gradient));
        s->weight[nodes[i]] += m.determinant;
    }
}

point *flux_at_nodes(const saved_field *saved) {
    holdings held = {0};
    cJSON *list = cJSON_Parse(saved->materials);
    flux_sums s = {.saved = saved,
                   .at = array_unset(saved->nodes, sizeof(point)),
                   .flux = array_new(saved->nodes, sizeof(point)),
                   .weight = array_new(saved->nodes, sizeof(double))};
    bool ok = list && s.at && s.flux && s.weight && read_conductivities(&s, list, &held);
    if (ok)
        shape_of_field(saved)->for_each_point(saved, keep_point, &s);
    ok = ok && shape_of_field(saved)->for_each_cell(saved, add_cell_flux, &s) && !s.failed;
    for (size_t k = 0; ok && k < saved->nodes; k++)
        s.flux[k] = scaled_by(s.weight[k] > 0 ? 1 / s.weight[k] : 0, s.flux[k]);
    for (int type = 0; type < ELEMENT_TYPES; type++)
        array_free(s.at_node[type]);
    array_free(s.at);
    array_free(s.weight);
    array_free(ok ? NULL : s.flux);
    holdings_free(&held);
    cJSON_Delete(list);
    return ok ? s.flux : NULL;
}
