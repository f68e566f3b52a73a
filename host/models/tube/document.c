/* The finned_tube model's part of the document. */
#include "host/models/tube/tube.h"
#include "host/problem/fields.h"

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
    {KEY("bank", read_object, offsetof(finned_tube, bank)),
     .about = "how the tubes stand in their bank", .members = bank_fields},
    {KEY("materials", read_object, offsetof(finned_tube, materials)),
     .about = "tube, layer and fin", .required = true, .members = materials_fields},
    {KEY("inside", read_object, offsetof(finned_tube, side[INSIDE])),
     .about = "the condition on the bore", .members = inside_fields, .check = check_tube_side},
    {KEY("outside", read_object, offsetof(finned_tube, side[OUTSIDE])),
     .about = "the condition on the outer surface", .members = outside_fields,
     .check = check_tube_side},
    {KEY("mesh", read_object, offsetof(finned_tube, mesh)), .about = "nodes or divisions",
     .members = tube_mesh_fields},
    {0},
};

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

/* A solid fin is modelled by one cell of its symmetry about the axis. */
static bool check_symmetry(const finned_tube *tube, fault *f) {
    for (int k = 0; tube->geometry.fin_shape != FIN_ANNULAR && k < TUBE_MATERIALS; k++) {
        const material *m = &tube->materials[k];
        reader in = {.f = f, .pointer = "/model/materials"};
        if (is_given(m->conductivity[K_X]) &&
            (couples_axes(m, 3) || !same_property(m->conductivity[K_X], m->conductivity[K_Y])))
            return COMPLAIN(at_key(at_key(&in, m->name), "conductivity"),
                            "must be the same along x and y, and couple no axes, with serrated or "
                            "plate fins. Only z, along the tube, may differ.");
    }
    return true;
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
    material *layer = &tube->materials[LAYER_MATERIAL];
    if (g->layer_thickness == 0) /* no cell has this material, so it needs no capacity */
        layer->density = layer->specific_heat = (property){.constant = 1};
    if (g->layer_thickness == 0 && !has_layer_material && g->fin_shape != FIN_ANNULAR)
        layer->conductivity[K_Z] = (property){.constant = 1};
    if (g->layer_thickness > 0 && !has_layer_material)
        return REFUSE(f, "/model/materials/layer",
                      "materials.layer is missing: a layer of %g m needs a conductivity.",
                      g->layer_thickness);
    return check_dimensions(tube, f) && check_mesh(g, &tube->mesh, f) && check_symmetry(tube, f);
}

/* A cell's edge is a parabola. Over an arc of this angle, that is true to a part of the accuracy;
 * halving the cell keeps the parabola, so no estimate would show the difference. */
static bool finish_finned_tube(reader *in, problem *p) {
    finned_tube *tube = p->model;
    tube->mesh.arc = 0.4 * pow(fmin(p->accuracy / 1e-3, 1), 0.25);
    /* The correlations are far less sure than any mesh, so a rating does not search among solids.
     */
    if (p->study.rating.present && p->has_no_mesh && !(p->accuracy > 0) &&
        tube->geometry.fin_shape != FIN_ANNULAR) {
        p->has_no_mesh = false;
        p->wants_error |= !p->study.present;
    }
    return start_flows(in, p);
}

const model_type model_tube = {
    .schema = {.name = "finned_tube",
               .about = "a tube with fins, alone or in a bank",
               .fields = finned_tube_fields,
               .size = sizeof(finned_tube),
               .check = check_finned_tube,
               .finish = finish_finned_tube,
               .probe_coordinates = 2,
               .may_be_solid = true,
               .refinable = true,
               .has_rating = true,
               .meshes_itself = true},
    .describe = describe_tube,
    .complete = complete_tube,
    .equations = &weak_form_system,
    .measure = measure_fin,
    .report = report_flows,
    .huge_extent = 3,
    ADVISE_UNITS,
};
