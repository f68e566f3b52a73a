/* A mesh file's cells, with their nodes and their materials. */
#include "host/mesh/validity.h"
#include "host/models/mesh/mesh.h"
#include "host/support/text.h"
#include "kernels/memory.h"

#include <string.h>

enum { UNASSIGNED = -1, REPEATED = -2 };

static bool is_cell(const importer *in, size_t element) {
    const cell_list *all = &in->file.elements;
    return reference_of(all, element)->dimension == in->d->dimension &&
           !all->cells.item[element].tag;
}

static bool refuse_without_cells(const importer *in) {
    if (*in->file.other_type)
        return REFUSE(in->f, "/model/mesh",
                      "The deck has only shells, beams or other elements that fill no body, as "
                      "those of type %s. "
                      "Mesh the body with solid or plane elements.",
                      in->file.other_type);
    return REFUSE(in->f, "/model/mesh",
                  "The mesh has no solid cells, and no triangles or quadrilaterals%s.%s",
                  in->file.elements.cells.count ? ": only lines, beams or points" : "",
                  in->file.is_deck
                      ? ""
                      : " Once a file has physical groups, Gmsh saves only what is in one.");
}

/* The cells are the elements of the highest dimension. */
static bool choose_coordinates(importer *in) {
    const cell_list *all = &in->file.elements;
    int dimension = 0, order = 1, stated = in->model->coordinates;
    for (size_t k = 0; k < all->cells.count; k++)
        if (!all->cells.item[k].tag && reference_of(all, k)->dimension > dimension)
            dimension = reference_of(all, k)->dimension;
    if (dimension < 2)
        return refuse_without_cells(in);
    if (stated == COORDINATES_UNSTATED)
        stated = dimension == 3 ? SOLID : in->file.axisymmetric ? AXISYMMETRIC : PLANAR;
    if (stated != SOLID && dimension == 3)
        return REFUSE(in->f, "/model/coordinates",
                      "The mesh has 3-D cells, so model.coordinates must be solid, or left out.");
    if (stated == SOLID && dimension == 2)
        return REFUSE(in->f, "/model/mesh",
                      "model.coordinates is solid, but the mesh has no 3-D cells: only surfaces, "
                      "or shells. Mesh the "
                      "volume (gmsh -3), and put it in a physical group.");
    set_coordinates(in->d, stated);
    for (size_t k = 0; k < all->cells.count; k++)
        order = is_cell(in, k) && order_of(type_of(all, k)) == 2 ? 2 : order;
    in->d->order = in->model->order > 0 ? (int)in->model->order : order;
    return true;
}

/* `material` is by element. Of two materials, the later one holds. */
static bool choose_materials(importer *in, int *material_of, int *of_rest) {
    const material_list *materials = &in->model->materials;
    for (size_t k = 0; k < in->file.elements.cells.count; k++)
        material_of[k] = UNASSIGNED;
    for (size_t k = 0; k < materials->count; k++) {
        const char *name = materials->item[k].name;
        if (strcmp(name, "*") == 0) {
            *of_rest = (int)k;
            continue;
        }
        if (!select_members(in, name, in->d->dimension))
            return false;
        if (in->found.count == 0)
            return refuse_group(in,
                                at_key(&(reader){.f = in->f, .pointer = "/model/materials"}, name),
                                name, 1U << in->d->dimension, "cells");
        for (size_t n = 0; n < in->found.count; n++)
            material_of[in->found.item[n]] = (int)k;
    }
    return true;
}

/* Sets `cell`. */
static bool merge_repeats(importer *in, int *material_of) {
    const cell_list *all = &in->file.elements;
    cell_index seen;
    const bool ok = cell_index_init(&seen, all, in->file.repeats_cells ? all->cells.count : 0);
    for (int k = 0, count = 0; ok && k < (int)all->cells.count; k++) {
        in->cell[k] = UNUSED;
        if (!is_cell(in, (size_t)k))
            continue;
        const int first =
            in->file.repeats_cells ? cell_index_add(&seen, corners_of(all, (size_t)k), k) : k;
        in->cell[k] = first == k ? count++ : in->cell[first];
        if (first != k) {
            material_of[first] =
                material_of[k] > material_of[first] ? material_of[k] : material_of[first];
            material_of[k] = REPEATED;
        }
    }
    lookup_free(&seen.table);
    return ok || OUT_OF_MEMORY(in->f);
}

static bool check_extent(const importer *in) {
    cell_mesh *mesh = &in->d->mesh;
    const bounding_box box = box_round(mesh->points.item, mesh->points.count);
    const double extent = in->d->extent = longest_side(box);
    for (size_t k = 0; in->d->axisymmetric && k < mesh->points.count; k++)
        mesh->points.item[k].x = fmax(mesh->points.item[k].x, 0);
    if (!(extent >= 1e-9 && extent <= 1e7))
        return REFUSE(in->f, in->model->scale == 1 ? "/model/mesh" : "/model/scale",
                      "The mesh is %g m across; the limits are 1e-9 and 1e7 m. model.scale gives "
                      "the length of its unit.",
                      extent);
    return !in->d->axisymmetric || box.low.x >= -1e-9 * extent ||
           REFUSE(in->f,
                  in->model->coordinates == AXISYMMETRIC ? "/model/coordinates" : "/model/mesh",
                  "The mesh reaches x = %g m, but in an axisymmetric body x is the radius, "
                  "which cannot be negative.",
                  box.low.x);
}

/* Those of the cells, in the file's order. */
static bool take_nodes(importer *in) {
    const cell_list *all = &in->file.elements;
    domain *d = in->d;
    for (size_t k = 0; k < all->cells.count; k++)
        for (int i = 0; in->cell[k] != UNUSED &&
                        i < (d->order == 2 ? nodes_in(all, k) : reference_of(all, k)->corners);
             i++)
            in->dof[nodes_of(all, k)[i]] = 1;
    for (size_t k = 0; k < in->file.nodes.count; k++) {
        in->dof[k] = in->dof[k] ? (int)d->mesh.points.count : UNUSED;
        if (in->dof[k] != UNUSED &&
            !LIST_PUSH(&d->mesh.points, scaled_by(in->model->scale, in->file.nodes.item[k])))
            return OUT_OF_MEMORY(in->f);
    }
    return (d->dimension == 3 || lay_flat(in)) && check_extent(in);
}

static bool refuse_cell(const importer *in, size_t element, const char *flaw) {
    const point at = in->d->mesh.points.item[in->dof[*nodes_of(&in->file.elements, element)]];
    return REFUSE(in->f, "/model/mesh", "Element %ld, at %s, is %s.",
                  written_label(&in->file, in->file.element_labels.label.item[element]),
                  position_in(in->d, at).text, flaw);
}

static bool refuse_unassigned(const importer *in, size_t element) {
    listing names = {.wrong = ""};
    list_groups(&in->file, 1U << in->d->dimension, (int)element, &names);
    if (*names.all)
        return REFUSE(in->f, "/model/materials", "No material is given for the cells of %s.",
                      names.all);
    return REFUSE(in->f, "/model/materials",
                  "No material is given for element %ld, which is in no set. The name * stands for "
                  "all other cells.",
                  written_label(&in->file, in->file.element_labels.label.item[element]));
}

/* What is known as the cells are taken. */
typedef struct {
    cell_checker checker;
    int mirror[ELEMENT_TYPES][MAX_NODES_PER_ELEMENT];
    size_t count[2], first[2]; /* of the cells that are as they should be, and of those mirrored */
} orientation;

static bool take_cell(importer *in, size_t element, int material_index, orientation *o) {
    cell_mesh *mesh = &in->d->mesh;
    int dofs[MAX_NODES_PER_ELEMENT], turned[MAX_NODES_PER_ELEMENT];
    placed_element e;
    cell_verdict verdict;
    e.type = element_on_mesh(in, element, dofs);
    e.type = in->d->order == 1 ? first_order(e.type) : e.type;
    for (int i = 0; i < elements[e.type].nodes; i++)
        e.node[i] = mesh->points.item[dofs[i]];
    if (!check_cell(&o->checker, &e, &verdict))
        return OUT_OF_MEMORY(in->f);
    if (verdict.flaw)
        return refuse_cell(in, element, verdict.flaw);
    mesh->has_slivers |= verdict.is_sliver;
    if (!verdict.is_sliver && o->count[verdict.is_mirrored]++ == 0)
        o->first[verdict.is_mirrored] = element;
    for (int i = 0; verdict.is_mirrored && i < elements[e.type].nodes; i++)
        turned[i] = dofs[o->mirror[e.type][i]];
    return add_cell(&mesh->cells, e.type, material_index, verdict.is_mirrored ? turned : dofs) ||
           OUT_OF_MEMORY(in->f);
}

/* Plane cells may run either way, and a whole solid may be a mirror image. But a solid cell that is
 * inside out among others has folded over them, or has its nodes in a wrong order. */
static bool take_cells(importer *in, const int *material_of, int of_rest) {
    orientation o = {0};
    bool ok = true;
    for (int type = TRIANGLE_3; type < ELEMENT_TYPES; type++)
        mirror_order((element_type)type, o.mirror[type]);
    for (size_t k = 0; ok && k < in->file.elements.cells.count; k++) {
        const int index = material_of[k] == UNASSIGNED ? of_rest : material_of[k];
        if (in->cell[k] != UNUSED && index != REPEATED)
            ok = index == UNASSIGNED ? refuse_unassigned(in, k) : take_cell(in, k, index, &o);
    }
    cell_checker_free(&o.checker);
    return ok &&
           (in->d->dimension == 2 || o.count[true] == 0 ||
            (o.count[false] == 0 && o.count[true] > 1) ||
            refuse_cell(
                in, o.first[o.count[true] <= o.count[false] || o.count[false] == 0],
                "inverted: it has folded over its neighbours, or its nodes are in a wrong order"));
}

static bool check_materials_used(const importer *in) {
    const cell_list *cells = &in->d->mesh.cells;
    bool *is_used = array_new(in->d->material_count, sizeof *is_used);
    if (!is_used)
        return OUT_OF_MEMORY(in->f);
    for (size_t k = 0; k < cells->cells.count; k++)
        is_used[cells->cells.item[k].tag] = true;
    warn_of_unused_materials(in->d, is_used,
                             "its cells are all in the groups of later materials too, and the "
                             "later one holds. Put it after those");
    array_free(is_used);
    return true;
}

bool import_cells(importer *in) {
    const size_t count = in->file.elements.cells.count;
    int *material_of = array_unset(count, sizeof(int)), of_rest = UNASSIGNED;
    in->cell = array_unset(count, sizeof(int));
    in->dof = array_new(in->file.nodes.count, sizeof(int));
    const bool ok = ((material_of && in->cell && in->dof) || OUT_OF_MEMORY(in->f)) &&
                    choose_coordinates(in) && choose_materials(in, material_of, &of_rest) &&
                    merge_repeats(in, material_of) && take_nodes(in) &&
                    take_cells(in, material_of, of_rest) && check_materials_used(in);
    array_free(material_of);
    return ok;
}
