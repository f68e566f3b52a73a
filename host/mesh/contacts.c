/* The contacts of a mesh: which faces touch, which side is the slave, and what stays exposed. */
#include "host/mesh/cells.h"
#include "host/mesh/mortar.h"
#include "kernels/memory.h"

#include <stdlib.h>

/* By how much a contact may conduct better than one cell beside it. A tie has the first, so it adds
 * a hundred-thousandth of a cell to the path of the heat. */
static const double tie_stiffness = 1e5, stiff = 10;

/* The faces on one side of a contact that touch the other. */
typedef struct {
    double faces, size, nodes; /* each face counts by the share of it that is covered */
} contact_side;

static bool are_opposite(int first_tag, int second_tag) {
    return first_tag % 2 == 0 && second_tag == first_tag + 1;
}

/* `covered` receives the share of each face that touches. */
static void survey(const cell_mesh *mesh, const pair_list *pairs, contact_side *sides,
                   double *covered) {
    for (size_t n = 0; n < 2 * pairs->count; n++) {
        const size_t k = (size_t)pairs->item[n / 2].face[n % 2];
        const double share = pairs->item[n / 2].share[n % 2];
        contact_side *side = &sides[mesh->contact_faces.cells.item[k].tag];
        placed_element face;
        place_cell(&mesh->contact_faces, k, mesh->points.item, &face);
        covered[k] += share;
        side->faces += share;
        side->size += share * face_size(&face);
        side->nodes += share * (elements[face.type].cell->corners == 3 ? 0.5 : 1);
    }
}

static bool find_exposure(domain *d, const double *covered) {
    const cell_list *touching = &d->mesh.contact_faces;
    cell_index index;
    const bool ok = cell_index_init(&index, &d->faces, d->faces.cells.count) &&
                    (d->exposure = array_unset(d->faces.cells.count, sizeof(double)));
    int *first = ok ? array_unset(d->faces.cells.count, sizeof(int)) : NULL;
    for (size_t k = 0; first && k < d->faces.cells.count; k++) {
        d->exposure[k] = 1;
        first[k] = d->surfaces.item[d->faces.cells.item[k].tag].takes_rest
                       ? cell_index_add(&index, corners_of(&d->faces, k), (int)k)
                       : (int)k;
    }
    for (size_t k = 0; first && k < touching->cells.count; k++) {
        const int face = cell_index_add(&index, corners_of(touching, k), NOT_FOUND);
        if (face != NOT_FOUND)
            d->exposure[face] =
                d->exposure[face] - covered[k] > 1e-6 ? d->exposure[face] - covered[k] : 0;
    }
    for (size_t k = 0; first && k < d->faces.cells.count; k++)
        d->exposure[k] = d->exposure[first[k]];
    lookup_free(&index.table);
    array_free(first);
    return first != NULL;
}

static int by_slave(const void *a, const void *b) {
    const int *first = ((const face_pair *)a)->face, *second = ((const face_pair *)b)->face;
    return first[0] != second[0] ? first[0] - second[0] : first[1] - second[1];
}

/* The side with more nodes is the slave, and comes first in each pair. */
static void choose_slaves(const cell_list *faces, const contact_side *sides, pair_list *pairs) {
    for (face_pair *p = pairs->item; p < pairs->item + pairs->count; p++) {
        const contact_side *own = &sides[faces->cells.item[p->face[0]].tag];
        if (own[1].nodes > own[0].nodes)
            *p = (face_pair){{p->face[1], p->face[0]}, {p->share[1], p->share[0]}, p->matches};
    }
    qsort(pairs->item, pairs->count, sizeof *pairs->item, by_slave);
}

static bool add_contact_links(domain *d, const contact_side *sides, const pair_list *pairs) {
    const cell_list *faces = &d->mesh.contact_faces;
    mortar m = {0};
    bool ok = lookup_init(&m.table, faces->nodes.count, NULL);
    for (size_t first = 0, last = 0; ok && first < pairs->count; first = last) {
        while (last < pairs->count && pairs->item[last].face[0] == pairs->item[first].face[0])
            last++;
        const int tag = faces->cells.item[pairs->item[first].face[0]].tag;
        const contact_law *law = &d->mesh.contacts.item[tag / 2];
        const double of_cell = sides[tag].size / sides[tag].faces / law->conductivity;
        ok = mortar_add_face(&m, d, pairs->item + first, last - first,
                             fmax(law->resistance, of_cell / tie_stiffness),
                             law->resistance < of_cell / stiff);
    }
    ok = ok && mortar_finish(&m, d);
    free(m.jumps.item);
    free(m.master.item);
    free(m.mass.item);
    lookup_free(&m.table);
    return ok;
}

static bool check_touching(const domain *d, const contact_side *sides, fault *f) {
    for (size_t k = 0; k < d->mesh.contacts.count; k++)
        if (sides[2 * k].faces == 0 && !d->mesh.contacts.item[k].is_shared)
            return COMPLAIN(
                at_index(&(reader){.f = f, .pointer = "/model/contacts"}, k),
                "joins nothing: its two sides nowhere touch. They must face each other, "
                "with a gap of less than a hundredth of a cell.");
    return true;
}

bool join_contacts(domain *d, fault *f) {
    const cell_mesh *mesh = &d->mesh;
    if (mesh->contacts.count == 0)
        return constrain_faces(d) || OUT_OF_MEMORY(f);
    contact_side *sides = array_new(mesh->contacts.count, 2 * sizeof *sides);
    double *covered = array_new(mesh->contact_faces.cells.count, sizeof *covered);
    pair_list pairs = {0};
    bool ok = (sides && covered && LIST_RESERVE(&pairs, 1) &&
               find_touching(&mesh->contact_faces, mesh->points.item, are_opposite, &pairs)) ||
              OUT_OF_MEMORY(f);
    if (ok) {
        survey(mesh, &pairs, sides, covered);
        choose_slaves(&mesh->contact_faces, sides, &pairs);
    }
    ok =
        ok && check_touching(d, sides, f) &&
        ((find_exposure(d, covered) && constrain_faces(d) && add_contact_links(d, sides, &pairs)) ||
         OUT_OF_MEMORY(f));
    array_free(sides);
    array_free(covered);
    free(pairs.item);
    return ok;
}
