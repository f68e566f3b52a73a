#include "host/radiation/scene.h"

#include "host/mesh/grid.h"
#include "host/mesh/mirrors.h"
#include "host/mesh/sides.h"
#include "host/radiation/embree.h"

#include <stdlib.h>

/* A side of a cell is seen from outside. A grid's is tagged with the way out: 1 + its axis, signed.
 */
enum { SEEN_FROM_OUTSIDE = 0, FEW_FACES = 5000 };

static bool list_sides_of_grid(const domain *d, cell_list *outer) {
    const tensor_grid *b = &d->grid;
    for (int normal = 0; normal < d->dimension; normal++) {
        const index_box sides = sides_within(b, all_patches(b), normal);
        const int way = 1 + swapped_axis(b->row_axis, normal);
        FOR_EACH_IN_BOX (i, sides)
            if (grid_exposes(b, i, normal) &&
                !add_grid_elements(d, i, normal, patch_material(b, i) == NO_MATERIAL ? way : -way,
                                   outer))
                return false;
    }
    return true;
}

static bool list_sides_of_cells(const domain *d, cell_list *outer) {
    side_table sides = {0};
    bool ok = find_sides(&d->mesh.cells, &sides);
    for (int side = 0; ok && side < (int)sides.count; side++)
        ok = sides.across[side] != OUTER_SIDE ||
             add_side(outer, &d->mesh.cells, side, SEEN_FROM_OUTSIDE);
    side_table_free(&sides);
    return ok;
}

static int rank_of(const radiation_condition *r) {
    return r->enclosure ? 0 : is_active(r->emissivity) ? 1 : 2;
}

/* Of the boundaries on one face, the latest that is in an enclosure stands for it; or failing that,
 * one that radiates. */
static bool index_faces(const domain *d, cell_index *index) {
    if (!cell_index_init(index, &d->faces, d->faces.cells.count))
        return false;
    for (int rank = 0; rank < 3; rank++)
        for (size_t k = d->faces.cells.count; k-- > 0;)
            if (rank_of(&d->surfaces.item[d->faces.cells.item[k].tag].condition->radiation) == rank)
                (void)cell_index_add(index, corners_of(&d->faces, k), (int)k);
    return true;
}

static point point_on(const placed_element *e, point xi) {
    shape_values shape;
    point at = {0};
    evaluate_functions(e->type, xi, &shape);
    for (int i = 0; i < elements[e->type].nodes; i++)
        at = add_scaled(at, shape.value[i], e->node[i]);
    return at;
}

static bool add_facet(scene *s, const placed_element *e, const point *xi, int way_out,
                      facet piece) {
    const domain *d = s->domain;
    for (int i = 0; i < 3; i++)
        piece.corner[i] = i < d->dimension ? point_on(e, xi[i]) : piece.corner[1];
    const point along = difference(piece.corner[1], piece.corner[0]),
                normal = cross_product(along, d->dimension == 2
                                                  ? (point){0, 0, 1}
                                                  : difference(piece.corner[2], piece.corner[0]));
    const double size = length_of(normal);
    const bool is_inwards =
        way_out != SEEN_FROM_OUTSIDE && way_out * coordinate(normal, abs(way_out) - 1) < 0;
    piece.normal = scaled_by((is_inwards ? -1 : 1) / size, normal);
    piece.area = d->dimension == 3
                     ? size / 2
                     : size * revolution(d, (piece.corner[0].x + piece.corner[1].x) / 2);
    if (!(piece.area > 0))
        return true;
    for (int i = 0; i < 3; i++)
        s->box = box_with(s->box, piece.corner[i]);
    return LIST_PUSH(&s->facets, piece);
}

/* A curved face is cut into `cuts` along each edge. */
static bool add_facets(scene *s, const cell_list *outer, size_t k, int cuts, int face) {
    const facet piece = {.face = face, .dof = *nodes_of(outer, k)};
    const int way_out = outer->cells.item[k].tag, corners = reference_of(outer, k)->corners;
    placed_element e = {.type = type_of(outer, k)};
    for (int i = 0; i < nodes_in(outer, k); i++)
        e.node[i] = difference(domain_node(s->domain, (size_t)nodes_of(outer, k)[i]), s->origin);
    bool ok = true;
    for (int j = 0; j < (corners == 2 ? 1 : cuts); j++)
        for (int i = 0; ok && i < (corners == 3 ? cuts - j : cuts); i++) {
            const double x[2] = {(double)i / cuts, (i + 1.0) / cuts},
                         y[2] = {(double)j / cuts, (j + 1.0) / cuts};
            const point lower[] = {{x[0], y[0], 0}, {x[1], y[0], 0}, {x[0], y[1], 0}},
                        upper[] = {lower[1], {x[1], y[1], 0}, lower[2]};
            ok = add_facet(s, &e, lower, way_out, piece) &&
                 (corners == 2 || (corners == 3 && i + j + 1 == cuts) ||
                  add_facet(s, &e, upper, way_out, piece));
        }
    return ok;
}

bool scene_init(scene *s, const domain *d) {
    *s = (scene){.domain = d, .origin = bounds_of_body(d).low, .box = EMPTY_BOX};
    s->origin.x *= !d->axisymmetric;
    cell_list outer = {0};
    cell_index faces = {0};
    bool ok = (is_on_grid(d) ? list_sides_of_grid : list_sides_of_cells)(d, &outer) &&
              index_faces(d, &faces);
    const int cuts = d->order == 1 || d->grid.patch ? 1 : outer.cells.count < FEW_FACES ? 4 : 2;
    for (size_t k = 0; ok && k < outer.cells.count; k++)
        ok = lies_on_mirror(d, &outer, k) ||
             add_facets(s, &outer, k, cuts,
                        cell_index_add(&faces, corners_of(&outer, k), NOT_FOUND));
    for (size_t k = 0; ok && k < d->mirrors.count; k++) {
        const mirror m = d->mirrors.item[k];
        ok = LIST_PUSH(&s->mirrors,
                       ((mirror){m.normal, m.offset - dot_product(m.normal, s->origin)}));
    }
    lookup_free(&faces.table);
    cell_list_free(&outer);
    return ok;
}

void scene_free(scene *s) {
    free(s->facets.item);
    free(s->mirrors.item);
    free(s->runs.item);
    box_tree_free(&s->tree);
    embree_close(s->embree);
}
