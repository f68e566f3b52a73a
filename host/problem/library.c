/* A material that names one of the library's takes from that what it does not give itself. */
#include "host/problem/fields.h"

#include <string.h>

const char *library_name(int index) {
    return library_materials[index].name;
}

bool read_library(reader *in, const field *spec, const cJSON *json, void *target) {
    int index = 0;
    const bool ok = read_choice(in, spec, json, &index);
    *(const library_material **)target = json ? &library_materials[index] : NULL;
    return ok;
}

static bool take_property(reader *in, material *m, int which) {
    const field *spec = material_fields;
    while (strcmp(spec->name, library_keys[which]) != 0)
        spec++;
    property *own = (property *)((char *)m + spec->offset);
    const char *text = m->library->property[which].value;
    if (is_given(*own) || !text)
        return true;
    cJSON *value = cJSON_Parse(text);
    if (!value || !LIST_PUSH(&in->held->trees, value)) {
        cJSON_Delete(value);
        return OUT_OF_MEMORY(in->f);
    }
    const cold_number cold = in->cold; /* our own tables are in kelvin */
    m->is_taken[which] = read_at(in, spec->name, spec, value, own);
    in->cold = cold;
    return m->is_taken[which];
}

bool check_material(reader *in, void *target) {
    material *m = target;
    for (int k = 0; m->library && k < LIBRARY_PROPERTIES; k++)
        if (!take_property(in, m, k))
            return false;
    return is_given(m->conductivity[K_X]) ||
           COMPLAIN(at_key(in, "conductivity"),
                    "is missing: the thermal conductivity, in W/(m K). Or name a material by "
                    "`library`.");
}
