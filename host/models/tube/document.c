/* The finned_tube model's part of the document. */
#include "host/models/tube/tube.h"
#include "host/problem/fields.h"

#define GEOMETRY(member) KEY(#member, read_quantity, offsetof(struct tube_geometry, member))
static const field geometry_fields[] = {
    {GEOMETRY(inner_radius), .about = "the radius of the bore", .required = true, A_LENGTH},
    {GEOMETRY(outer_radius), .about = "the tube's outer radius", .required = true, A_LENGTH},
    {GEOMETRY(layer_thickness), .about = "the thickness of the layer between tube and fin",
     A_LENGTH, .or_zero = true},
    {GEOMETRY(fin_radius), .about = "the radius of the fin's tip", .required = true, A_LENGTH},
    {GEOMETRY(fin_thickness), .about = "the whole thickness of a fin", .required = true, A_LENGTH},
    {GEOMETRY(fin_pitch), .about = "the distance from one fin to the next", .required = true,
     A_LENGTH},
    {0},
};

#define MATERIAL(name, index) KEY(name, read_object, (index) * sizeof(material))
static const field materials_fields[] = {
    {MATERIAL("tube", TUBE_MATERIAL), .about = "the tube's material", .required = true,
     .members = material_fields, .check = check_material},
    {MATERIAL("layer", LAYER_MATERIAL), .about = "the resistance layer's material",
     .members = material_fields, .check = check_material},
    {MATERIAL("fin", FIN_MATERIAL), .about = "the fin's material", .required = true,
     .members = material_fields, .check = check_material},
    {0},
};

#define DIVISIONS(member) KEY(#member, read_count, offsetof(struct tube_divisions, member))
static const field divisions_fields[] = {
    {DIVISIONS(wall), .about = "the cells through the wall", .required = true, .least = 1,
     .most = MAX_NODES},
    {DIVISIONS(layer), .about = "the cells through the layer", .most = MAX_NODES},
    {DIVISIONS(fin), .about = "the cells from the fin's root to its tip", .required = true,
     .least = 1, .most = MAX_NODES},
    {DIVISIONS(fin_half_thickness), .about = "the cells through half the fin's thickness",
     .required = true, .least = 1, .most = MAX_NODES},
    {DIVISIONS(half_gap), .about = "the cells along half the gap between fins", .most = MAX_NODES},
    {0},
};

static const field tube_mesh_fields[] = {
    {KEY("nodes", read_count, offsetof(struct tube_mesh, nodes)), .about = "about how many nodes",
     .least = 1, .most = MAX_NODES},
    {KEY("divisions", read_object, offsetof(struct tube_mesh, divisions)),
     .about = "the cells in each part", .members = divisions_fields},
    {0},
};

static const field finned_tube_fields[] = {
    TYPE_FIELD,
    {KEY("geometry", read_object, offsetof(finned_tube, geometry)),
     .about = "the tube's dimensions", .required = true, .members = geometry_fields},
    {KEY("materials", read_object, offsetof(finned_tube, materials)),
     .about = "tube, layer and fin", .required = true, .members = materials_fields},
    {KEY("inside", read_object, offsetof(finned_tube, inside)),
     .about = "the condition on the bore", .members = condition_fields, .check = check_condition},
    {KEY("outside", read_object, offsetof(finned_tube, outside)),
     .about = "the condition on the outer surface", .members = condition_fields,
     .check = check_condition},
    {KEY("mesh", read_object, offsetof(finned_tube, mesh)), .about = "nodes or divisions",
     .members = tube_mesh_fields},
    {0},
};

/* Lengths that agree to this share are the same length, written in different units. */
static const double same_length = 1e-12;

double tube_half_gap(const struct tube_geometry *g) {
    double gap = g->fin_pitch - g->fin_thickness;
    return fabs(gap) <= same_length * g->fin_pitch ? 0 : gap / 2;
}

static bool check_geometry(const struct tube_geometry *g, fault *f) {
    double root = g->outer_radius + g->layer_thickness;
    if (g->outer_radius <= g->inner_radius * (1 + same_length))
        return REFUSE(f, "/model/geometry/outer_radius",
                      "outer_radius is %g m; it must be greater than inner_radius, %g m.",
                      g->outer_radius, g->inner_radius);
    if (g->fin_radius <= root * (1 + same_length))
        return REFUSE(f, "/model/geometry/fin_radius",
                      "fin_radius is %g m; it must be greater than outer_radius plus "
                      "layer_thickness, %g m.",
                      g->fin_radius, root);
    if (tube_half_gap(g) < 0)
        return REFUSE(f, "/model/geometry/fin_thickness",
                      "fin_thickness is %g m; it must be at most fin_pitch, %g m.",
                      g->fin_thickness, g->fin_pitch);
    return true;
}

/* A part of no thickness takes no cells, whatever was asked, so that a sweep can pass through 0. */
static bool check_divisions(long *count, double length, const char *pointer, const char *name,
                            fault *f) {
    if (length == 0)
        *count = 0;
    return length == 0 || *count >= 1 ||
           REFUSE(f, pointer, "divisions.%s must be at least 1, since that part is %g m thick.",
                  name, length);
}

static bool check_mesh(const struct tube_geometry *g, struct tube_mesh *mesh, fault *f) {
    struct tube_divisions *d = &mesh->divisions;
    if (d->wall < 0)
        return true;
    if (mesh->nodes >= 0)
        return REFUSE(f, "/model/mesh", "mesh takes either nodes or divisions, not both.");
    return check_divisions(&d->layer, g->layer_thickness, "/model/mesh/divisions/layer", "layer",
                           f) &&
           check_divisions(&d->half_gap, tube_half_gap(g), "/model/mesh/divisions/half_gap",
                           "half_gap", f);
}

static bool check_finned_tube(reader *in, void *target) {
    finned_tube *tube = target;
    fault *f = in->f;
    for (int k = 0; k < TUBE_MATERIALS; k++)
        tube->materials[k].name = materials_fields[k].name;
    struct tube_geometry *g = &tube->geometry;
    bool has_layer_material = is_given(tube->materials[LAYER_MATERIAL].conductivity[0]);
    if (isnan(g->layer_thickness) && has_layer_material)
        return REFUSE(f, "/model/geometry/layer_thickness",
                      "layer_thickness is missing, though the layer has a material. Give its "
                      "thickness, or 0 for a bonded fin.");
    if (isnan(g->layer_thickness))
        g->layer_thickness = 0;
    if (g->layer_thickness == 0) /* no cell has this material, so it needs no capacity */
        tube->materials[LAYER_MATERIAL].density = tube->materials[LAYER_MATERIAL].specific_heat =
            (property){.constant = 1};
    if (g->layer_thickness > 0 && !has_layer_material)
        return REFUSE(f, "/model/materials/layer",
                      "materials.layer is missing: a layer of %g m needs a conductivity.",
                      g->layer_thickness);
    return check_geometry(g, f) && check_mesh(g, &tube->mesh, f);
}

const model_type model_tube = {
    .schema = {.name = "finned_tube",
               .about = "a tube with annular fins",
               .fields = finned_tube_fields,
               .size = sizeof(finned_tube),
               .check = check_finned_tube,
               .probe_coordinates = 2,
               .refinable = true,
               .meshes_itself = true},
    .describe = describe_tube,
    .complete = complete_grid,
    .equations = &weak_form_system,
    .measure = measure_fin,
    .huge_extent = 3,
    ADVISE_UNITS,
};
