/* Whether a mesh's cells hang together as they seem to. Heat follows shared nodes, and not places.
 */
#include "host/models/mesh/mesh.h"

#include "host/mesh/intrusions.h"
#include "host/mesh/overlap.h"
#include "host/support/sets.h"
#include "host/support/text.h"
#include "kernels/memory.h"

#include <stdlib.h>

static bool are_apart(int first_body, int second_body) {
    return first_body < second_body;
}

/* Returns how many bodies there are. */
static size_t join_bodies(const side_table *sides, int *sets) {
    size_t bodies = 0;
    for (int side = 0; side < (int)sides->count; side++)
        if (sides->across[side] > side)
            join_sets(sets, side / MAX_SIDES, sides->across[side] / MAX_SIDES);
    for (int k = 0; k < (int)sides->cells->cells.count; k++)
        bodies += set_of(sets, k) == k;
    return bodies;
}

/* Separate bodies may touch across a small gap, as a contact's sides do. */
static bool find_near_touch(const importer *in, const bool *in_contact, int *sets,
                            intrusion *touch) {
    const cell_mesh *mesh = &in->d->mesh;
    cell_list outer = {0};
    index_list side_of = {0};
    pair_list pairs = {0};
    bool ok = true;
    for (int side = 0; ok && side < (int)in->sides.count; side++)
        if (in->sides.across[side] == OUTER_SIDE)
            ok = LIST_PUSH(&side_of, side) &&
                 add_side(&outer, &mesh->cells, side, set_of(sets, side / MAX_SIDES));
    ok = ok && (side_of.count == 0 || find_touching(&outer, mesh->points.item, are_apart, &pairs));
    for (size_t k = 0; ok && k < pairs.count && !touch->is_found; k++) {
        const face_pair *p = &pairs.item[k];
        const int first = side_of.item[p->face[0]], second = side_of.item[p->face[1]];
        if (fmax(p->share[0], p->share[1]) >= 0.01 &&
            !(in_contact && in_contact[first] && in_contact[second]))
            *touch = (intrusion){true, mesh->points.item[*nodes_of(&outer, (size_t)p->face[0])],
                                 first / MAX_SIDES, second / MAX_SIDES};
    }
    cell_list_free(&outer);
    free(side_of.item);
    free(pairs.item);
    return ok;
}

static void find_fold(const importer *in, intrusion *overlap) {
    const cell_mesh *mesh = &in->d->mesh;
    for (size_t n = 0; n < in->sides.folded.count && !overlap->is_found; n++) {
        const int side = in->sides.folded.item[n], own = side / MAX_SIDES,
                  other = in->sides.across[side] / MAX_SIDES;
        int node[MAX_SIDE_NODES];
        (void)nodes_of_side(&mesh->cells, side, node);
        if (!is_sliver(mesh, (size_t)own) && !is_sliver(mesh, (size_t)other))
            *overlap = (intrusion){true, mesh->points.item[node[0]], own, other};
    }
}

static excerpt material_of(const domain *d, int k) {
    return excerpt_of(d->materials[d->mesh.cells.cells.item[k].tag].name);
}

/* Where a contact joins two sides, they may well share the nodes at its rim. */
static bool is_on_contact(const importer *in, const bool *in_contact, int wanted) {
    for (int side = 0; side < (int)in->sides.count; side++) {
        int node[MAX_SIDE_NODES];
        for (int i = in_contact[side]
                         ? elements[nodes_of_side(&in->d->mesh.cells, side, node)].nodes
                         : 0;
             i-- > 0;)
            if (node[i] == wanted)
                return true;
    }
    return false;
}

bool check_geometry(importer *in, const bool *in_contact) {
    domain *d = in->d;
    intrusions found;
    int pinch = NOT_FOUND;
    if (!need_sides(in))
        return false;
    int *bodies = array_new(d->mesh.cells.cells.count, sizeof(int));
    const bool is_one_body = bodies && join_bodies(&in->sides, bodies) == 1;
    const bool ok = bodies &&
                    find_intrusions(&d->mesh, &in->sides, in_contact, is_one_body, &found) &&
                    (is_one_body || found.touch.is_found ||
                     find_near_touch(in, in_contact, bodies, &found.touch)) &&
                    find_pinch(&in->sides, d->mesh.points.count, &pinch);
    array_free(bodies);
    if (!ok)
        return OUT_OF_MEMORY(in->f);
    find_fold(in, &found.overlap);
    if (found.overlap.is_found)
        warn(&d->warnings, "overlapping_cells", "/model/mesh",
             "Cells of \"%s\" and \"%s\" overlap near %s, so that place is counted twice. Cut the "
             "one body out of the other (in Gmsh, by BooleanFragments), and mesh them again.",
             material_of(d, found.overlap.own).text, material_of(d, found.overlap.other).text,
             position_in(d, found.overlap.at).text);
    else if (found.touch.is_found)
        warn(&d->warnings, "unjoined_faces", "/model/mesh",
             "Cells of \"%s\" and \"%s\" touch near %s but do not share their nodes, so no heat "
             "passes there. Join them in model.contacts, with a resistance of 0 for a bond, or "
             "mesh them as one.",
             material_of(d, found.touch.own).text, material_of(d, found.touch.other).text,
             position_in(d, found.touch.at).text);
    else if (pinch != NOT_FOUND && !(in_contact && is_on_contact(in, in_contact, pinch)))
        warn_of_pinch(d, d->mesh.points.item[pinch], "/model/mesh");
    return true;
}
