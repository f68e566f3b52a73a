/* Radiation and planes of symmetry, as a document gives them. */
#include "host/problem/fields.h"

#include <string.h>

static bool read_enclosure(reader *in, const field *spec, const cJSON *json, void *target) {
    radiation_condition *r = target;
    r->disregards_body = cJSON_IsFalse(json);
    if (json && !cJSON_IsString(json) && !r->disregards_body)
        return COMPLAIN(in,
                        "must be a name that all the surfaces of one enclosure share, or false.");
    return read_text(in, spec, r->disregards_body ? NULL : json, &r->enclosure);
}

const field radiation_fields[] = {
    {KEY("emissivity", read_property, offsetof(radiation_condition, emissivity)),
     .about = "the surface's emissivity", .required = true, .kind = &quantity_number, .least = 0,
     .most = 1, OF_BOUNDARY},
    {KEY("temperature", read_property, offsetof(radiation_condition, temperature)),
     .about = "the temperature of the surroundings; a closed enclosure needs none", A_TEMPERATURE,
     OF_BOUNDARY},
    {KEY("enclosure", read_enclosure, 0),
     .about = "a name: all surfaces that have it exchange radiation. Or false, for a surface that "
              "is meant to see only the surroundings",
     A_NAME},
    {0},
};

bool check_radiation(reader *in, void *target) {
    radiation_condition *r = target;
    if (!r->enclosure && !is_given(r->temperature))
        return COMPLAIN(at_key(in, "temperature"),
                        "is missing: the temperature of the surroundings.");
    if (r->enclosure && dependence(r->temperature) & (OF_PLACE | OF_TEMPERATURE))
        return COMPLAIN(
            at_key(in, "temperature"),
            "may depend only on time, since a whole enclosure sees the same surroundings.");
    const size_t size = strlen(in->pointer) + 1;
    char *pointer = reader_allocate(in, size, 1);
    r->pointer = pointer ? memcpy(pointer, in->pointer, size) : NULL;
    return pointer != NULL;
}

#define ACROSS(name, axis) KEY(name, read_quantity, offsetof(symmetry_plane, across[axis]))
static const field symmetry_fields[] = {
    {ACROSS("x", 0), .about = "the plane where x has this value", A_COORDINATE},
    {ACROSS("y", 1), .about = "the plane where y has this value", A_COORDINATE},
    {ACROSS("z", 2), .about = "the plane where z has this value", A_COORDINATE},
    {KEY("point", read_list, offsetof(symmetry_plane, through)),
     .about = "a point of any other plane", .least = 2, COORDINATES(3)},
    {KEY("normal", read_list, offsetof(symmetry_plane, normal)), .about = "a direction across that",
     .least = 2, COORDINATES(3)},
    {0},
};

static bool check_symmetry_plane(reader *in, void *target) {
    const symmetry_plane *p = target;
    const int forms =
        !isnan(p->across[0]) + !isnan(p->across[1]) + !isnan(p->across[2]) + (p->normal.count > 0);
    return (forms == 1 && p->through.count == p->normal.count) ||
           COMPLAIN(in, "needs just one of x, y and z; or else a point and a normal, of as many "
                        "coordinates.");
}

const field a_symmetry_plane = {
    .read = read_object, .members = symmetry_fields, .check = check_symmetry_plane};
