#include "host/problem/fields.h"
#include "host/support/text.h"

#define OF_MATERIAL .may_vary = (OF_PLACE | OF_TIME | OF_TEMPERATURE)
#define A_CONDUCTIVITY .kind = &quantity_conductivity, .least = 1e-9, .most = 1e12, OF_MATERIAL

#define A_COUPLING .kind = &quantity_conductivity, .least = -1e12, .most = 1e12, OF_MATERIAL
#define ENTRY(name, index) KEY(name, read_property, (index) * sizeof(property))

static const field tensor_fields[] = {
    {ENTRY("x", K_X), .about = "the conductivity along x or r", .required = true, A_CONDUCTIVITY},
    {ENTRY("y", K_Y), .about = "the conductivity along y, or along the axis of revolution",
     .required = true, A_CONDUCTIVITY},
    {ENTRY("z", K_Z), .about = "the conductivity along z, in a solid", A_CONDUCTIVITY},
    {ENTRY("xy", K_XY), .about = "the tensor's entry that couples x and y", A_COUPLING},
    {ENTRY("xz", K_XZ), .about = "the tensor's entry that couples x and z", A_COUPLING},
    {ENTRY("yz", K_YZ), .about = "the tensor's entry that couples y and z", A_COUPLING},
    {0},
};

static bool same_all_ways(reader *in, void *target) {
    (void)in;
    property *k = target;
    k[K_Z] = k[K_Y] = k[K_X];
    return true;
}

static const field tensor = {.read = read_object, .members = tensor_fields};
static const field isotropic = {.read = read_property, A_CONDUCTIVITY, .check = same_all_ways};

bool conductivity_varies(const material *m) {
    bool any = false;
    for (int n = 0; n < TENSOR_ENTRIES; n++)
        any |= m->conductivity[n].varies != NULL;
    return any;
}

bool couples_axes(const material *m, int dimension) {
    const property *k = m->conductivity;
    return is_active(k[K_XY]) || (dimension == 3 && (is_active(k[K_XZ]) || is_active(k[K_YZ])));
}

/* By Sylvester's criterion. */
bool check_definite(const material *m, int dimension, const place *at, fault *f) {
    double k[TENSOR_ENTRIES];
    for (int n = 0; n < TENSOR_ENTRIES; n++)
        k[n] = property_at(m->conductivity[n], at);
    const double minor = k[K_X] * k[K_Y] - k[K_XY] * k[K_XY];
    const double determinant = minor * k[K_Z] + 2 * k[K_XY] * k[K_XZ] * k[K_YZ] -
                               k[K_X] * k[K_YZ] * k[K_YZ] - k[K_Y] * k[K_XZ] * k[K_XZ];
    if (minor > 0 && (dimension == 2 || determinant > 0))
        return true;
    reader in = {.f = f, .pointer = "/model/materials"};
    char where[128] = "";
    if (at)
        text_format(where, sizeof where, " at (%g, %g, %g) m and %g K", at->x, at->y,
                    dimension == 3 ? at->z : 0, at->temperature);
    return COMPLAIN(at_key(at_key(&in, m->name), "conductivity"),
                    "is not positive definite%s, so heat would flow from cold to hot. The entries "
                    "that couple two axes are too large.",
                    where);
}

/* Of a change at one temperature. */
static const double narrowest_band = 0.01;

static bool check_phase_change(reader *in, void *target) {
    struct phase_change *c = target;
    if (c->to < c->from)
        return COMPLAIN(at_key(in, "to"), "is %g K; it must be at least `from`, %g K.", c->to,
                        c->from);
    const double widening = c->to > c->from ? 0 : narrowest_band / 2, from = c->from - widening,
                 to = c->to + widening, height = c->latent_heat / (to - from);
    return make_table(in, (const double[][2]){{from, 0}, {from, height}, {to, height}, {to, 0}}, 4,
                      &c->specific_heat);
}

#define PHASE_CHANGE(member) KEY(#member, read_quantity, offsetof(struct phase_change, member))

static const field phase_change_fields[] = {
    {PHASE_CHANGE(latent_heat), .about = "the heat that it takes, in J/kg", .required = true,
     .kind = &quantity_latent_heat, .most = 1e12},
    {PHASE_CHANGE(from), .about = "the temperature at which it begins", .required = true,
     A_TEMPERATURE},
    {PHASE_CHANGE(to), .about = "the temperature at which it ends", .required = true,
     A_TEMPERATURE},
    {0},
};

#define MATERIAL(member) KEY(#member, read_property, offsetof(material, member))
const field material_fields[] = {
    {KEY("conductivity", read_either, offsetof(material, conductivity)),
     .about = "the thermal conductivity, in W/(m K)", .item = &tensor, .otherwise = &isotropic},
    {MATERIAL(density), .about = "the density", .kind = &quantity_density, .least = 1e-9,
     .most = 1e12, OF_MATERIAL},
    {MATERIAL(specific_heat), .about = "the specific heat", .kind = &quantity_specific_heat,
     .least = 1e-9, .most = 1e12, OF_MATERIAL},
    {MATERIAL(heat_source), .about = "the heat released per volume", .kind = &quantity_heat_source,
     .least = -1e20, .most = 1e20, OF_MATERIAL},
    {MATERIAL(power), .about = "the heat released in all of it, spread evenly", A_TOTAL_POWER},
    {KEY("phase_change", read_object, offsetof(material, phase_change)),
     .about = "latent heat, taken up evenly between two temperatures",
     .members = phase_change_fields, .check = check_phase_change},
    {MATERIAL(initial_temperature), .about = "its own, in a transient", A_TEMPERATURE,
     .may_vary = OF_PLACE},
    {KEY("library", read_library, offsetof(material, library)),
     .about = "a material by name, for the properties that are not given", .option = library_name},
    {0},
};

const field a_material = {.read = read_object, .members = material_fields, .check = check_material};

const field convection_fields[] = {
    {KEY("h", read_property, offsetof(film_condition, coefficient)),
     .about = "the heat transfer coefficient, in W/(m2 K)", .required = true,
     .kind = &quantity_film_coefficient, .least = 1e-12, .most = 1e15, .or_zero = true,
     OF_BOUNDARY},
    {KEY("temperature", read_property, offsetof(film_condition, temperature)),
     .about = "the fluid's temperature", .required = true, A_TEMPERATURE, OF_BOUNDARY},
    {0},
};

/* A wall that is held at a temperature still radiates to the rest of its enclosure. */
bool check_condition(reader *in, void *target) {
    condition *c = target;
    if (is_given(c->temperature) &&
        (is_given(c->heat_flux) || is_given(c->power) || is_given(c->convection.coefficient) ||
         (is_given(c->radiation.emissivity) && !c->radiation.enclosure)))
        return COMPLAIN(in, "has a fixed temperature, which must stand alone. Give either "
                            "temperature, or any of heat_flux, power, convection and radiation.");
    return add_fouling(in, c);
}

const char *coordinates_name(int index) {
    return (const char *[]){"planar", "axisymmetric", "solid", NULL}[index];
}

bool read_coordinates(reader *in, const field *spec, const cJSON *json, void *target) {
    *(int *)target = COORDINATES_UNSTATED;
    return !json || read_choice(in, spec, json, target);
}

const field a_coordinate = {.read = read_quantity, A_COORDINATE};
