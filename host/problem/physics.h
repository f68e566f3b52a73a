/* Materials and boundary conditions. */
#pragma once

#include "host/materials/library.h"
#include "host/problem/schema.h"
#include "host/support/point.h"

/* The entries of a conductivity: along each axis, and then those that couple two. */
enum { K_X, K_Y, K_Z, K_XY, K_XZ, K_YZ, TENSOR_ENTRIES };

typedef struct {
    const char *name;
    property conductivity[TENSOR_ENTRIES], density, specific_heat, heat_source, power;
    property initial_temperature;
    struct phase_change {
        double latent_heat, from, to;
        property specific_heat; /* that it adds between those */
    } phase_change;
    const library_material *library;   /* or NULL */
    bool is_taken[LIBRARY_PROPERTIES]; /* from that */
} material;

/* The entry in row a and column b. */
static inline int tensor_entry(int a, int b) {
    return a == b ? a : K_XY + a + b - 1;
}

static inline bool same_property(property a, property b) {
    return a.varies ? a.varies == b.varies : a.constant == b.constant;
}

bool conductivity_varies(const material *m);

/* Whether heat flows along any axis for a gradient along another. */
bool couples_axes(const material *m, int dimension);

/* Refuses a conductivity under which heat could flow from cold to hot, at a place. */
bool check_definite(const material *m, int dimension, const place *at, fault *f);

typedef struct {
    property coefficient, temperature; /* h, and the fluid's */
} film_condition;

typedef struct {
    property emissivity, temperature; /* the second is that of the surroundings */
    const char *enclosure;            /* or NULL */
    bool disregards_body;             /* it has no enclosure, and says so */
    const char *pointer;              /* in the document */
} radiation_condition;

typedef struct {
    property temperature, heat_flux, power;
    film_condition convection;
    radiation_condition radiation;
    double fouling; /* the film's coefficient includes it, once it has been read */
} condition;

/* The coefficient of a film and a resistance in series. */
static inline double in_series(double h, double resistance) {
    return resistance > 0 ? h / (1 + fabs(h) * resistance) : h;
}

typedef ITEMS(material) material_list;
typedef ITEMS(double) coordinate_list;

enum { COORDINATES_UNSTATED = -1, PLANAR, AXISYMMETRIC, SOLID };

typedef struct {
    condition condition;
    const char *name;
    coordinate_list from, to; /* where it is a box */
} boundary;
typedef ITEMS(boundary) boundary_list;

typedef struct {
    coordinate_list from, to;      /* among blocks */
    const char *name, *between[2]; /* on a mesh */
    double resistance;
} contact;

/* Across one axis, or through a point. */
typedef struct {
    double across[3];
    coordinate_list through, normal;
} symmetry_plane;
typedef ITEMS(symmetry_plane) symmetry_list;

static inline bool condition_adds_heat(const condition *c) {
    return is_active(c->heat_flux) || is_active(c->power);
}

/* Whether an enclosure does is known only once its sight is surveyed. */
static inline bool condition_anchors(const condition *c) {
    return is_given(c->temperature) || is_active(c->convection.coefficient) ||
           (is_active(c->radiation.emissivity) && !c->radiation.enclosure) ||
           (dependence(c->heat_flux) | dependence(c->power)) & OF_TEMPERATURE;
}

/* A heater that goes on below one temperature, and off above another. */
typedef struct {
    property heat;
    double on_below, off_above;
    property duty; /* in a steady state: the share of the time that it is on */
} thermostat;
