/* The centres of the outer faces go into a search tree, which every cell then asks. */
#include "host/mesh/intrusions.h"

#include "host/mesh/box_tree.h"
#include "host/mesh/validity.h"
#include "kernels/memory.h"

#include <stdlib.h>

/* As shares of a cell: how far outside it a point is still on it, and how deep faces that only
 * touch may cut into each other where they are curved. */
static const double on_it = 1e-3, deepest_touch = 0.4;

typedef struct {
    int side;
    point centre, normal;
} outer_face;

typedef struct {
    const cell_mesh *mesh;
    const side_table *sides;
    LIST(outer_face) faces;
    shape_values at_centre[ELEMENT_TYPES];
} search;

bool is_sliver(const cell_mesh *mesh, size_t k) {
    if (!mesh->has_slivers || reference_of(&mesh->cells, k) != &reference_tetrahedron)
        return false;
    placed_element e;
    place_cell(&mesh->cells, k, mesh->points.item, &e);
    return fabs(tetrahedron_size(e.node)) < sliver_size(e.node);
}

static outer_face face_on(const search *s, int side) {
    int node[MAX_SIDE_NODES];
    placed_element face;
    face.type = nodes_of_side(&s->mesh->cells, side, node);
    for (int i = 0; i < elements[face.type].nodes; i++)
        face.node[i] = s->mesh->points.item[node[i]];
    const mapped_point m = map_point(&face, &s->at_centre[face.type]);
    return (outer_face){side, m.at, scaled_by(1 / m.determinant, m.normal)};
}

/* A quick test by the planes of the corners, with room for a curved or a warped side. */
static bool is_far_outside(const placed_element *e, point at) {
    const reference_cell *own = elements[e->type].cell;
    const double room = elements[e->type].nodes == own->dimension + 1 ? 2 * on_it : 0.15;
    for (const cell_side *side = own->side; side < own->side + own->sides; side++) {
        const point *x = e->node, first = x[side->corner[0]],
                    along = difference(x[side->corner[1]], first);
        const point normal =
            side->corners == 2
                ? (point){along.y, -along.x, 0}
                : cross_product(difference(x[side->corner[2]], first),
                                difference(x[side->corner[3 % side->corners]], x[side->corner[1]]));
        const double height = dot_product(normal, difference(at, first));
        double deepest = 0, highest = 0;
        for (int i = 0; height > 0 && i < own->corners; i++) {
            const double of_corner = dot_product(normal, difference(x[i], first));
            deepest = of_corner < deepest ? of_corner : deepest;
            highest = of_corner > highest ? of_corner : highest;
        }
        if (height > highest - room * deepest)
            return true;
    }
    return false;
}

/* By a corner. A needle of a face has its centre next to those beside it. */
static bool are_neighbours(const cell_list *cells, size_t a, size_t b) {
    for (int i = 0; i < reference_of(cells, a)->corners; i++)
        for (int j = 0; j < reference_of(cells, b)->corners; j++)
            if (nodes_of(cells, a)[i] == nodes_of(cells, b)[j])
                return true;
    return false;
}

/* A face on a cell's inner side belongs to a thin cell that lies there. */
static void judge(const search *s, const outer_face *face, int k, const placed_element *e,
                  intrusions *found) {
    const reference_cell *own = elements[e->type].cell;
    shape_values shape;
    point xi;
    if (is_far_outside(e, face->centre) || !locate_point(e, face->centre, &xi, &shape) ||
        depth_in(own, xi) < -on_it || is_sliver(s->mesh, (size_t)k))
        return;
    bool touches = false, overlaps = depth_in(own, xi) > on_it;
    for (int n = 0; n < own->sides; n++) {
        const double depth = own->side[n].offset + dot_product(own->side[n].slope, xi);
        if (s->sides->across[MAX_SIDES * k + n] != OUTER_SIDE || depth > deepest_touch)
            continue;
        const double cosine = dot_product(face->normal, face_on(s, MAX_SIDES * k + n).normal);
        touches |= cosine < -0.7;
        overlaps |= cosine > 0.7 && depth <= on_it &&
                    !are_neighbours(&s->mesh->cells, (size_t)(face->side / MAX_SIDES), (size_t)k);
    }
    intrusion *kind = touches ? &found->touch : overlaps ? &found->overlap : NULL;
    if (kind && !kind->is_found)
        *kind = (intrusion){true, face->centre, face->side / MAX_SIDES, k};
}

static bool list_faces(search *s, const bool *excused) {
    for (int type = LINE_2; type < TETRAHEDRON_4; type++)
        evaluate_functions((element_type)type, centre_of_cell(elements[type].cell),
                           &s->at_centre[type]);
    for (int side = 0; side < (int)s->sides->count; side++)
        if (s->sides->across[side] == OUTER_SIDE && !(excused && excused[side]) &&
            !is_sliver(s->mesh, (size_t)(side / MAX_SIDES)) &&
            !LIST_PUSH(&s->faces, face_on(s, side)))
            return false;
    return true;
}

static bool has_outer_side(const side_table *sides, size_t k) {
    bool any = false;
    for (size_t side = MAX_SIDES * k; side < MAX_SIDES * (k + 1); side++)
        any |= sides->across[side] == OUTER_SIDE;
    return any;
}

bool find_intrusions(const cell_mesh *mesh, const side_table *sides, const bool *excused,
                     bool is_one_body, intrusions *found) {
    search s = {.mesh = mesh, .sides = sides};
    box_tree tree = {0};
    index_list near = {0};
    bool ok = list_faces(&s, excused) && box_tree_init(&tree, s.faces.count);
    for (size_t k = 0; ok && k < s.faces.count; k++)
        tree.item[k] = (boxed_item){{s.faces.item[k].centre, s.faces.item[k].centre}, (int)k};
    if (ok)
        box_tree_build(&tree);
    *found = (intrusions){0};
    for (size_t k = 0;
         ok && s.faces.count > 0 && k < mesh->cells.cells.count && !found->overlap.is_found; k++) {
        if (is_one_body && !has_outer_side(sides, k))
            continue;
        placed_element e;
        place_cell(&mesh->cells, k, mesh->points.item, &e);
        const bounding_box box = box_round(e.node, (size_t)elements[e.type].nodes);
        ok = box_tree_find(&tree, box_widened(box, on_it * longest_side(box)), &near);
        for (size_t n = 0; ok && n < near.count; n++)
            if (s.faces.item[near.item[n]].side / MAX_SIDES != (int)k)
                judge(&s, &s.faces.item[near.item[n]], (int)k, &e, found);
    }
    box_tree_free(&tree);
    free(s.faces.item);
    free(near.item);
    return ok;
}
