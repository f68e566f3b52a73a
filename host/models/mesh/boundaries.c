/* The faces and nodes that a mesh's boundaries name. */
#include "host/models/mesh/mesh.h"
#include "host/support/text.h"
#include "kernels/memory.h"

#include <string.h>

unsigned face_kinds(const importer *in) {
    return ((1U << in->d->dimension) - 1) | 1U << NODE_MEMBERS | 1U << OUTER_SIDE_MEMBERS;
}

static bool add_named_faces(importer *in, cell_list *faces) {
    bool ok = true;
    in->astray.count = 0;
    for (size_t n = 0; ok && n < in->found.count; n++) {
        int dofs[MAX_NODES_PER_ELEMENT];
        const element_type type = element_on_mesh(in, (size_t)in->found.item[n], dofs);
        const bool is_on_nodes = type != ELEMENT_TYPES;
        const corner_set corners =
            is_on_nodes ? corner_set_of(dofs, NULL, elements[type].cell->corners) : (corner_set){0};
        if (is_on_nodes && corners.count < in->d->dimension)
            continue;
        ok = (!is_on_nodes ||
              add_cell(faces, in->d->order == 1 ? first_order(type) : type, 0, dofs)) &&
             (is_on_nodes || LIST_PUSH(&in->astray, in->found.item[n]));
        ok = ok || OUT_OF_MEMORY(in->f);
    }
    return ok;
}

static bool add_outer_sides_of_cells(importer *in, cell_list *faces) {
    bool ok = in->found.count == 0 || need_sides(in);
    for (size_t n = 0; ok && n < in->found.count; n++) {
        const int k = in->cell[in->found.item[n]];
        for (int side = MAX_SIDES * k; ok && k != UNUSED && side < MAX_SIDES * (k + 1); side++)
            ok = in->sides.across[side] != OUTER_SIDE ||
                 add_side(faces, &in->d->mesh.cells, side, 0) || OUT_OF_MEMORY(in->f);
    }
    return ok;
}

/* Marks the nodes of a node set; or failing that, of lines in a solid, or of points. */
static bool mark_nodes(importer *in, const char *name, bool *marked, bool *is_named) {
    const cell_list *all = &in->file.elements;
    for (int kind = NODE_MEMBERS; kind >= 0 && !*is_named;
         kind = (kind == NODE_MEMBERS ? in->d->dimension - 1 : kind) - 1) {
        if (!select_members(in, name, kind))
            return false;
        *is_named = in->found.count > 0;
        for (const int *member = in->found.item;
             *is_named && member < in->found.item + in->found.count; member++)
            for (int i = 0; i < (kind == NODE_MEMBERS ? 1 : nodes_in(all, (size_t)*member)); i++) {
                const int dof =
                    in->dof[kind == NODE_MEMBERS ? *member : nodes_of(all, (size_t)*member)[i]];
                if (dof != UNUSED)
                    marked[dof] = true;
            }
    }
    return true;
}

static bool has_marked_middles(const cell_list *cells, const bool *marked) {
    for (size_t k = 0; k < cells->cells.count; k++)
        for (int i = reference_of(cells, k)->corners; i < nodes_in(cells, k); i++)
            if (marked[nodes_of(cells, k)[i]])
                return true;
    return false;
}

static bool has_marked_corners(const cell_list *cells, int side, const bool *marked) {
    const size_t k = (size_t)(side / MAX_SIDES);
    const cell_side *own = &reference_of(cells, k)->side[side % MAX_SIDES];
    bool all = true;
    for (int i = 0; i < own->corners; i++)
        all &= marked[nodes_of(cells, k)[own->corner[i]]];
    return all;
}

/* The outer sides whose nodes are all marked, or whose corners are if only corners are; and then as
 * points, the marked nodes that those leave. */
static bool add_marked_faces(importer *in, bool *marked, cell_list *faces) {
    const cell_list *cells = &in->d->mesh.cells;
    const bool needs_middles = has_marked_middles(cells, marked);
    bool ok = true;
    for (int side = 0; ok && side < (int)in->sides.count; side++) {
        if (in->sides.across[side] != OUTER_SIDE || !has_marked_corners(cells, side, marked))
            continue;
        int node[MAX_SIDE_NODES];
        const element_type type = nodes_of_side(cells, side, node);
        bool whole = true;
        for (int i = 0; needs_middles && i < elements[type].nodes; i++)
            whole &= marked[node[i]];
        ok = !whole || add_cell(faces, type, 0, node);
    }
    for (size_t k = 0; k < faces->nodes.count; k++)
        marked[faces->nodes.item[k]] = false;
    for (int dof = 0; ok && dof < (int)in->d->mesh.points.count; dof++)
        ok = !marked[dof] || add_cell(faces, POINT_1, 0, &dof);
    return ok || OUT_OF_MEMORY(in->f);
}

bool select_faces(importer *in, const char *name, cell_list *faces, bool *is_named) {
    faces->cells.count = faces->nodes.count = 0;
    if (!select_members(in, name, in->d->dimension - 1) || !add_named_faces(in, faces))
        return false;
    *is_named = in->found.count > 0;
    if (!select_members(in, name, OUTER_SIDE_MEMBERS) || !add_outer_sides_of_cells(in, faces))
        return false;
    if ((*is_named |= in->found.count > 0))
        return true;
    bool *marked = array_new(in->d->mesh.points.count, sizeof *marked);
    const bool ok = (marked || OUT_OF_MEMORY(in->f)) && mark_nodes(in, name, marked, is_named) &&
                    (!*is_named || (need_sides(in) && add_marked_faces(in, marked, faces)));
    array_free(marked);
    return ok;
}

/* Appends a boundary's faces to `named`, each once. Only a temperature takes points. */
static bool take_boundary(importer *in, int index, cell_list *own, cell_list *named) {
    const boundary *given = &in->model->boundaries.item[index];
    reader at = {.f = in->f, .pointer = "/model/boundaries"};
    at_key(at_index(&at, (size_t)index), "name");
    bool is_named = false;
    if (!select_faces(in, given->name, own, &is_named))
        return false;
    if (!is_named)
        return refuse_group(in, &at, given->name, face_kinds(in),
                            in->d->dimension == 2 ? "lines or nodes" : "faces or nodes");
    if (in->astray.count > 0) {
        const point first =
            in->file.nodes.item[*nodes_of(&in->file.elements, (size_t)in->astray.item[0])];
        warn(&in->d->warnings, "boundary_off_mesh", at.pointer,
             "The boundary \"%s\" has %zu faces that lie on no cell, the first at %s, and its "
             "condition is lost there. Mesh them with the body, embedded if they are inside it, or "
             "take them out of the group.",
             excerpt_of(given->name).text, in->astray.count,
             position_of(scaled_by(in->model->scale, first),
                         in->d->frame.is_turned ? 3 : in->d->dimension)
                 .text);
    }
    const size_t before = named->cells.count;
    cell_index seen;
    bool ok = cell_index_init(&seen, own, own->cells.count);
    for (size_t k = 0; ok && k < own->cells.count; k++)
        if ((type_of(own, k) != POINT_1 || is_given(given->condition.temperature)) &&
            cell_index_add(&seen, corners_of(own, k), (int)k) == (int)k)
            ok = add_cell(named, type_of(own, k), index, nodes_of(own, k));
    lookup_free(&seen.table);
    return (ok || OUT_OF_MEMORY(in->f)) &&
           (named->cells.count > before ||
            COMPLAIN(&at, "is \"%s\", %s.", excerpt_of(given->name).text,
                     own->cells.count
                         ? "whose nodes cover no outer face, so it can only have a temperature"
                     : in->d->dimension == 2 ? "whose lines touch no edge of the cells"
                                             : "whose faces touch none of the cells"));
}

/* Boundaries of one name add up. Otherwise the later one has a face, except that in a plane Gmsh
 * mesh all add up, as programs rely on. */
static bool keep_latest(importer *in, const cell_list *named, cell_index *latest) {
    domain *d = in->d;
    const bool all_add = d->dimension == 2 && !in->file.is_deck;
    bool ok = cell_index_init(latest, named, named->cells.count);
    for (size_t k = named->cells.count; ok && k-- > 0;)
        (void)cell_index_add(latest, corners_of(named, k), (int)k);
    for (size_t k = 0; ok && k < named->cells.count; k++) {
        const int own = named->cells.item[k].tag,
                  last = named->cells.item[cell_index_add(latest, corners_of(named, k), NOT_FOUND)]
                             .tag;
        if (all_add || d->surfaces.item[own].flow == d->surfaces.item[last].flow)
            ok = add_cell(&d->faces, type_of(named, k), own, nodes_of(named, k));
    }
    return ok || OUT_OF_MEMORY(in->f);
}

static bool take_rest(importer *in, int index, cell_index *named) {
    domain *d = in->d;
    const point *points = d->mesh.points.item;
    bool ok = need_sides(in);
    for (int side = 0; ok && side < (int)in->sides.count; side++) {
        if (in->sides.across[side] != OUTER_SIDE)
            continue;
        int node[MAX_SIDE_NODES];
        const element_type type = nodes_of_side(&d->mesh.cells, side, node);
        if (revolution(d, points[node[0]].x + points[node[1]].x) > 0 &&
            cell_index_add(named, corner_set_of(node, NULL, elements[type].cell->corners),
                           NOT_FOUND) == NOT_FOUND)
            ok = add_cell(&d->faces, type, index, node) || OUT_OF_MEMORY(in->f);
    }
    return ok;
}

static bool check_boundaries_kept(const importer *in) {
    domain *d = in->d;
    bool *has_faces = array_new(d->surfaces.count, sizeof *has_faces);
    for (size_t k = 0; has_faces && k < d->faces.cells.count; k++)
        has_faces[d->faces.cells.item[k].tag] = true;
    for (size_t k = 0; has_faces && k < d->surfaces.count; k++)
        if (!has_faces[k] && !d->surfaces.item[k].takes_rest)
            warn(&d->warnings, "unused_boundary",
                 at_index(&(reader){.pointer = "/model/boundaries"}, k)->pointer,
                 "The boundary \"%s\" has no face left: all are in later boundaries too, and the "
                 "later one holds. Put it after those.",
                 excerpt_of(in->model->boundaries.item[k].name).text);
    array_free(has_faces);
    return has_faces || OUT_OF_MEMORY(in->f);
}

bool import_boundaries(importer *in) {
    const boundary_list *all = &in->model->boundaries;
    cell_list own = {0}, named = {0};
    cell_index latest = {0};
    bool ok = add_surfaces(in->d, all->item, all->count, sizeof(boundary)) || OUT_OF_MEMORY(in->f);
    for (int k = 0; ok && k < (int)all->count; k++)
        ok = (in->d->surfaces.item[k].takes_rest = strcmp(all->item[k].name, "*") == 0) ||
             take_boundary(in, k, &own, &named);
    ok = ok && keep_latest(in, &named, &latest);
    for (int k = 0; ok && k < (int)all->count; k++)
        ok = !in->d->surfaces.item[k].takes_rest || take_rest(in, k, &latest);
    lookup_free(&latest.table);
    cell_list_free(&own);
    cell_list_free(&named);
    return ok && check_boundaries_kept(in);
}
