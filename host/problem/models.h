/* What each kind of model is made of. */
#pragma once

#include "host/problem/physics.h"
#include "host/problem/schema.h"

typedef enum { TUBE_MATERIAL, LAYER_MATERIAL, FIN_MATERIAL, TUBE_MATERIALS } tube_material;

typedef struct {
    struct tube_geometry {
        double inner_radius, outer_radius, layer_thickness, fin_radius, fin_thickness, fin_pitch;
    } geometry;
    material materials[TUBE_MATERIALS];
    condition inside, outside;
    struct tube_mesh {
        long nodes;
        struct tube_divisions {
            long wall, layer, fin, fin_half_thickness, half_gap;
        } divisions;
    } mesh;
} finned_tube;

/* The half of the gap between two fins: exactly 0 when they touch. */
double tube_half_gap(const struct tube_geometry *g);

typedef ITEMS(material) material_list;

typedef struct {
    condition condition;
    const char *name;
    point from, to; /* only in blocks */
} boundary;
typedef ITEMS(boundary) boundary_list;

typedef struct {
    const char *material_name;
    int material;
    double x[2], y[2];
} block;

typedef struct {
    point from, to;
    double resistance;
} contact;

typedef struct {
    int axisymmetric, control_volume;
    material_list materials;
    ITEMS(block) blocks;
    boundary_list boundaries;
    ITEMS(contact) contacts;
    struct blocks_mesh {
        point size;
        long nodes;
    } mesh;
} blocks_model;

typedef struct {
    int axisymmetric;
    file_content file;
    double scale;
    material_list materials;
    boundary_list boundaries;
} mesh_model;

typedef struct {
    const char *name;
    property capacitance, heat;
    condition held; /* a sink has its temperature */
    double initial_temperature;
} network_node;

typedef struct {
    const char *between[2];
    int node[2];
    property conductance, radiative_area;
} network_link;

typedef struct {
    ITEMS(network_node) nodes;
    ITEMS(network_link) links;
} network_model;

typedef struct {
    condition condition; /* a boundary's */
    const char *name;
    double min[3], max[3];
} box;

typedef struct {
    point center;
    double radius;
} hole;

typedef struct {
    point from, to;
} crack;

typedef struct {
    double conductivity, spacing, horizon;
    ITEMS(box) boxes, boundaries;
    ITEMS(hole) holes;
    ITEMS(crack) cracks;
} peridynamic_model;

typedef struct {
    file_content matrix, rhs;
} matrix_model;

struct problem;
struct domain;

typedef struct {
    const char *name, *about;
    const field *fields;
    bool (*check)(reader *in, void *model);
    /* The first step of host/mesh/domain.h. */
    bool (*describe)(const struct problem *p, struct domain *d, fault *f);
    int probe_coordinates; /* 0 for names; -1 for no probes */
    bool steady_only, refinable;
} model_type;

/* Ends with a row of zeros. */
extern const model_type model_types[];
