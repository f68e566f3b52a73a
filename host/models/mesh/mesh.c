/* The mesh model: a Gmsh file's cells with their materials, and its lines as boundaries. */
#include "host/models/mesh/mesh.h"

#include "host/formats/gmsh.h"
#include "host/mesh/cells.h"
#include "host/support/lookup.h"
#include "host/support/text.h"
#include "kernels/memory.h"

#include <stdlib.h>
#include <string.h>

enum { CURVES = 1, SURFACES = 2, UNASSIGNED = -1 };

typedef struct {
    const mesh_model *model;
    gmsh_file file;
    domain *d;
    fault *f;
    bool has_groups[3]; /* by dimension. Without any, an entity's own tag stands in */
    bool *in_use;       /* by entity: it has elements */
    int *chosen;        /* by entity */
    int *dof;           /* by node of the file, or NO_DOF */
    lookup named_edges;
    int catch_all; /* the boundary named * */
} importer;

static bool is_in_group(const importer *in, const gmsh_entity *e, long tag) {
    for (size_t k = 0; k < e->groups; k++)
        if (in->file.group_tags.item[e->first_group + k] == tag)
            return true;
    return e->groups == 0 && (tag == 0 || (!in->has_groups[e->dimension] && e->tag == tag));
}

static const char *name_of(const importer *in, int dimension, long tag) {
    for (size_t k = 0; k < in->file.names.count; k++)
        if (in->file.names.item[k].dimension == dimension && in->file.names.item[k].tag == tag)
            return in->file.names.item[k].name;
    return NULL;
}

static void list_groups(const importer *in, int dimension, const gmsh_entity *only,
                        listing *names) {
    long seen[64];
    int count = 0;
    for (size_t k = 0; k < in->file.entities.count; k++) {
        const gmsh_entity *e = &in->file.entities.item[k];
        for (size_t g = 0; in->in_use[k] && e->dimension == dimension && (!only || e == only) &&
                           (g < e->groups || g == 0);
             g++) {
            const long tag = e->groups ? in->file.group_tags.item[e->first_group + g]
                             : in->has_groups[dimension] ? 0
                                                         : e->tag;
            int earlier = 0;
            while (earlier < count && seen[earlier] != tag)
                earlier++;
            if (earlier < count || count == 64)
                continue;
            seen[count++] = tag;
            const char *name = name_of(in, dimension, tag);
            text_append(names->all, sizeof names->all, "%s%s%stag %ld%s", count > 1 ? ", " : "",
                        name ? excerpt_of(name).text : "", name ? " (" : "", tag, name ? ")" : "");
        }
    }
}

/* Sets chosen[entity] = value for the entities of a group. */
static bool choose_group(importer *in, int dimension, const char *name, int value, reader *at) {
    char *end = NULL;
    long tag = strtol(name, &end, 10);
    tag = *name && !*end ? tag : -1;
    for (size_t k = 0; k < in->file.names.count; k++)
        if (in->file.names.item[k].dimension == dimension &&
            strcmp(in->file.names.item[k].name, name) == 0)
            tag = in->file.names.item[k].tag;
    bool found = false;
    for (size_t k = 0; k < in->file.entities.count; k++)
        if (in->in_use[k] && in->file.entities.item[k].dimension == dimension &&
            is_in_group(in, &in->file.entities.item[k], tag)) {
            in->chosen[k] = value;
            found = true;
        }
    if (found)
        return true;
    listing names = {.wrong = name};
    list_groups(in, dimension, NULL, &names);
    return COMPLAIN(at, "names \"%s\", but the file has no such group of %s. It has: %s.",
                    excerpt_of(name).text, dimension == CURVES ? "lines" : "cells",
                    *names.all ? names.all : "none; the name * stands for all outer edges");
}

static bool choose_materials(importer *in) {
    const material_list *materials = &in->model->materials;
    for (size_t k = 0; k < materials->count; k++) {
        const char *name = materials->item[k].name;
        if (strcmp(name, "*") == 0)
            in->catch_all = (int)k;
        else if (!choose_group(in, SURFACES, name, (int)k,
                               at_key(&(reader){.f = in->f, .pointer = "/model/materials"}, name)))
            return false;
    }
    return true;
}

typedef struct {
    const gmsh_element *cells;
    int sorted[4];
} wanted_cell;

static void sort_corners(const gmsh_element *e, int *sorted) {
    for (int i = 0; i < 4; i++) {
        int at = i;
        for (; at > 0 && sorted[at - 1] > e->node[i]; at--)
            sorted[at] = sorted[at - 1];
        sorted[at] = e->node[i];
    }
}

static bool same_corners(const void *wanted, int index) {
    int sorted[4];
    sort_corners(&((const wanted_cell *)wanted)->cells[index], sorted);
    return memcmp(sorted, ((const wanted_cell *)wanted)->sorted, sizeof sorted) == 0;
}

/* Version 2.2 writes a cell once for each group that it is in. The later material holds, and the
 * repeats lose their entity. */
static bool drop_repeats(importer *in) {
    gmsh_element *cells = in->file.cells.item;
    lookup seen;
    bool ok = lookup_init(&seen, in->file.cells.count, same_corners);
    for (size_t k = 0; ok && k < in->file.cells.count; k++) {
        wanted_cell wanted = {.cells = cells};
        sort_corners(&cells[k], wanted.sorted);
        gmsh_element *first = &cells[lookup_add(
            &seen, hash_bytes(wanted.sorted, sizeof wanted.sorted), &wanted, (int)k)];
        if (first == &cells[k])
            continue;
        first->entity = in->chosen[cells[k].entity] > in->chosen[first->entity] ? cells[k].entity
                                                                                : first->entity;
        cells[k].entity = UNASSIGNED;
    }
    lookup_free(&seen);
    return ok || OUT_OF_MEMORY(in->f);
}

static bool take_nodes(importer *in) {
    for (size_t k = 0; k < 4 * in->file.cells.count; k++)
        if (in->file.cells.item[k / 4].node[k % 4] >= 0)
            in->dof[in->file.cells.item[k / 4].node[k % 4]] = 1;
    double low[3] = {INFINITY, INFINITY, INFINITY}, high[3] = {-INFINITY, -INFINITY, -INFINITY};
    const double scale = in->model->scale;
    cell_mesh *mesh = &in->d->mesh;
    for (size_t k = 0; k < in->file.nodes.count; k++) {
        const gmsh_node *n = &in->file.nodes.item[k];
        const double at[3] = {scale * n->x, scale * n->y, scale * n->z};
        in->dof[k] = in->dof[k] ? (int)mesh->points.count : NO_DOF;
        for (int i = 0; i < 3 && in->dof[k] != NO_DOF; i++) {
            low[i] = at[i] < low[i] ? at[i] : low[i];
            high[i] = at[i] > high[i] ? at[i] : high[i];
        }
        if (in->dof[k] != NO_DOF && !LIST_PUSH(&mesh->points, ((point){at[0], at[1]})))
            return OUT_OF_MEMORY(in->f);
    }
    const double extent = in->d->extent = fmax(high[0] - low[0], high[1] - low[1]);
    if (!(high[2] - low[2] <= 1e-6 * extent))
        return REFUSE(in->f, "/model/mesh",
                      "The mesh must lie in a plane of constant z, but z runs from %g to %g m: it "
                      "is 3-D, or was drawn in another plane.",
                      low[2], high[2]);
    if (!(extent >= 1e-9 && extent <= 1e7))
        return REFUSE(in->f, "/model/scale",
                      "The mesh is %g m across; the limits are 1e-9 and 1e7 m. Check model.scale.",
                      extent);
    if (in->d->axisymmetric && low[0] < -1e-9 * extent)
        return REFUSE(in->f, "/model/coordinates",
                      "The mesh reaches x = %g m, but in an axisymmetric body x is the radius, "
                      "which cannot be negative.",
                      low[0]);
    for (size_t k = 0; in->d->axisymmetric && k < mesh->points.count; k++)
        mesh->points.item[k].x = fmax(mesh->points.item[k].x, 0);
    return true;
}

/* Turns a cell anticlockwise. Returns what is wrong with it, or NULL. */
static const char *orient(const point *p, cell *c) {
    const int n = corner_count(c);
    double least = INFINITY, greatest = -INFINITY, size = 0;
    for (int i = 0; i < n; i++) {
        const point a = p[c->corner[i]], b = p[c->corner[(i + 1) % n]];
        const double area = twice_area(a, b, p[c->corner[(i + 2) % n]]),
                     square = (b.x - a.x) * (b.x - a.x) + (b.y - a.y) * (b.y - a.y);
        least = area < least ? area : least;
        greatest = area > greatest ? area : greatest;
        size += square;
        if (square == 0)
            return "two of its corners coincide";
    }
    if (!(greatest > 1e-13 * size || least < -1e-13 * size))
        return "it has no area";
    if (least < -1e-9 * size && greatest > 1e-9 * size)
        return "it is concave or twisted";
    if (least + greatest < 0) {
        const int second = c->corner[1];
        c->corner[1] = c->corner[n - 1];
        c->corner[n - 1] = second;
    }
    return NULL;
}

static bool take_cell(importer *in, const gmsh_element *e) {
    cell c = {.material =
                  in->chosen[e->entity] == UNASSIGNED ? in->catch_all : in->chosen[e->entity]};
    for (int i = 0; i < 4; i++)
        c.corner[i] = e->node[i] < 0 ? NO_DOF : in->dof[e->node[i]];
    if (c.material == UNASSIGNED) {
        listing names = {.wrong = ""};
        list_groups(in, SURFACES, &in->file.entities.item[e->entity], &names);
        return REFUSE(in->f, "/model/materials", "No material is given for the cells of %s.",
                      names.all);
    }
    const char *flaw = orient(in->d->mesh.points.item, &c);
    const point at = in->d->mesh.points.item[c.corner[0]];
    if (flaw)
        return REFUSE(in->f, "/model/mesh", "Element %ld, at (%g, %g) m, is degenerate: %s.",
                      e->tag, at.x, at.y, flaw);
    return LIST_PUSH(&in->d->mesh.cells, c) || OUT_OF_MEMORY(in->f);
}

static bool add_edge(domain *d, int a, int b, int surface_index) {
    return LIST_PUSH(
        &d->edges,
        ((surface_edge){{a, b}, surface_index, {d->mesh.points.item[a], d->mesh.points.item[b]}}));
}

static bool take_boundary(importer *in, int index) {
    reader at = {.f = in->f, .pointer = "/model/boundaries"};
    const char *name = in->model->boundaries.item[index].name;
    if (!choose_group(in, CURVES, name, index, at_key(at_index(&at, (size_t)index), "name")))
        return false;
    const size_t before = in->d->edges.count;
    for (size_t k = 0; k < in->file.lines.count; k++) {
        const gmsh_element *e = &in->file.lines.item[k];
        const int a = in->dof[e->node[0]], b = in->dof[e->node[1]];
        if (in->chosen[e->entity] != index || a == NO_DOF || b == NO_DOF || a == b)
            continue;
        const int first =
            lookup_add(&in->named_edges, edge_key(a, b), NULL, (int)in->d->edges.count);
        bool repeat = (size_t)first >= before && (size_t)first < in->d->edges.count;
        if (!repeat && !add_edge(in->d, a, b, index))
            return OUT_OF_MEMORY(in->f);
    }
    return in->d->edges.count > before ||
           COMPLAIN(&at, "is \"%s\", whose lines touch no edge of the cells.",
                    excerpt_of(name).text);
}

static bool take_other_edge(void *context, int a, int b) {
    importer *in = context;
    const point *p = in->d->mesh.points.item;
    const bool on_axis = revolution(in->d, p[a].x + p[b].x) == 0;
    return on_axis || lookup_add(&in->named_edges, edge_key(a, b), NULL, NOT_FOUND) != NOT_FOUND ||
           add_edge(in->d, a, b, in->catch_all);
}

static bool take_boundaries(importer *in) {
    const boundary_list *boundaries = &in->model->boundaries;
    for (size_t k = 0; k < boundaries->count; k++)
        if (strcmp(boundaries->item[k].name, "*") != 0 && !take_boundary(in, (int)k))
            return false;
    for (size_t k = 0; k < boundaries->count; k++) {
        in->catch_all = (int)k;
        if (strcmp(boundaries->item[k].name, "*") == 0 &&
            !for_each_outer_edge(in->d->mesh.cells.item, in->d->mesh.cells.count, take_other_edge,
                                 in))
            return OUT_OF_MEMORY(in->f);
    }
    return true;
}

static bool prepare(importer *in) {
    const gmsh_file *file = &in->file;
    in->in_use = array_new(file->entities.count, sizeof(bool));
    in->chosen = array_new(file->entities.count, sizeof(int));
    in->dof = array_new(file->nodes.count, sizeof(int));
    if (!in->in_use || !in->chosen || !in->dof ||
        !lookup_init(&in->named_edges, file->lines.count, NULL) ||
        !add_surfaces(in->d, in->model->boundaries.item, in->model->boundaries.count,
                      sizeof(boundary)))
        return OUT_OF_MEMORY(in->f);
    for (size_t k = 0; k < file->cells.count + file->lines.count; k++) {
        const int index =
            (k < file->cells.count ? file->cells.item[k] : file->lines.item[k - file->cells.count])
                .entity;
        in->in_use[index] = true;
        in->chosen[index] = UNASSIGNED;
        in->has_groups[file->entities.item[index].dimension] |=
            file->entities.item[index].groups > 0;
    }
    return true;
}

bool describe_mesh(const problem *p, domain *d, fault *f) {
    const mesh_model *m = p->model;
    importer in = {.model = m, .d = d, .f = f, .catch_all = UNASSIGNED};
    d->shape = SHAPE_CELLS;
    d->axisymmetric = m->axisymmetric;
    d->flow_unit = m->axisymmetric ? "W" : "W/m";
    d->materials = m->materials.item;
    d->material_count = m->materials.count;
    bool ok = gmsh_read(m->file.data, m->file.length, "/model/mesh", &in.file, f) && prepare(&in) &&
              choose_materials(&in) && drop_repeats(&in) && take_nodes(&in);
    for (size_t k = 0; ok && k < in.file.cells.count; k++)
        ok = in.file.cells.item[k].entity == UNASSIGNED || take_cell(&in, &in.file.cells.item[k]);
    ok = ok && take_boundaries(&in);
    if (in.file.curved_cells > 0)
        warn(&d->warnings,
             "%zu cells are of second or higher order, and were taken by their corners as linear "
             "ones.",
             in.file.curved_cells);
    d->elements = ldexp((double)d->mesh.cells.count, 2 * p->refinement);
    d->nodes = d->dofs = ldexp((double)d->mesh.points.count, 2 * p->refinement);
    d->entries = 9 * d->nodes;
    gmsh_free(&in.file);
    array_free(in.in_use);
    array_free(in.chosen);
    array_free(in.dof);
    lookup_free(&in.named_edges);
    return ok;
}
