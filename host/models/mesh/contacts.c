/* The sides that a mesh's contacts name. */
#include "host/models/mesh/mesh.h"
#include "host/support/text.h"
#include "kernels/memory.h"

#include <stdlib.h>
#include <string.h>

enum { FIRST_HAND = 1, SECOND_HAND = 2 };

/* A side of a cell that is a face of a contact. */
typedef struct {
    int side, tag;
} contact_side;

typedef struct {
    importer *in;
    unsigned char *hands; /* by side, of the contact at hand */
    bool *cut, *is_taken; /* by side */
    LIST(contact_side) taken;
} contact_finder;

static bool mark_faces(contact_finder *c, const char *name, int hand, bool *is_named) {
    importer *in = c->in;
    cell_list faces = {0};
    const bool ok = select_faces(in, name, &faces, is_named);
    for (size_t k = 0; ok && k < faces.cells.count; k++) {
        const int side = side_with(&in->sides, corners_of(&faces, k));
        if (side != NOT_FOUND)
            c->hands[side] |= (unsigned char)hand;
        if (side != NOT_FOUND && in->sides.across[side] >= 0)
            c->hands[in->sides.across[side]] |= (unsigned char)hand;
    }
    cell_list_free(&faces);
    return ok;
}

/* The sides of a region's cells that have no other cell of it across them. The region * is that of
 * the material *. */
static bool mark_region(contact_finder *c, const char *name, int hand, bool *is_named) {
    importer *in = c->in;
    const cell_list *cells = &in->d->mesh.cells;
    bool *inside = array_new(cells->cells.count, sizeof *inside);
    const bool ok = (inside || OUT_OF_MEMORY(in->f)) && select_members(in, name, in->d->dimension);
    for (size_t n = 0; ok && n < in->found.count; n++)
        if (in->cell[in->found.item[n]] != UNUSED)
            *is_named = inside[in->cell[in->found.item[n]]] = true;
    for (size_t k = 0; ok && strcmp(name, "*") == 0 && k < cells->cells.count; k++)
        *is_named |= inside[k] = strcmp(in->d->materials[cells->cells.item[k].tag].name, name) == 0;
    for (size_t side = 0; ok && side < in->sides.count; side++) {
        const int other = in->sides.across[side];
        if (inside[side / MAX_SIDES] && other != NO_SIDE &&
            (other == OUTER_SIDE || !inside[other / MAX_SIDES]))
            c->hands[side] |= (unsigned char)hand;
    }
    array_free(inside);
    return ok;
}

static bool mark_hands(contact_finder *c, const contact *given, reader *at) {
    const importer *in = c->in;
    bool is_named = false;
    memset(c->hands, 0, in->sides.count);
    if (given->name)
        return mark_faces(c, given->name, FIRST_HAND | SECOND_HAND, &is_named) &&
               (is_named ||
                refuse_group(in, at_key(at, "name"), given->name, face_kinds(in), "faces"));
    for (int k = 0; k < 2; k++, is_named = false) {
        const char *name = given->between[k];
        if (!select_members(c->in, name, in->d->dimension - 1))
            return false;
        /* A deck may give a surface its cells' name. A Gmsh tag is first that of a region. */
        const bool is_surface = in->found.count > 0 && in->file.is_deck;
        if ((!is_surface && !mark_region(c, name, 1 << k, &is_named)) ||
            (!is_named && !mark_faces(c, name, 1 << k, &is_named)))
            return false;
        if (!is_named)
            return refuse_group(in, at_index(at_key(at, "between"), (size_t)k), name, ~0U,
                                "cells or faces");
    }
    return true;
}

/* The least along any axis, at room temperature. It only scales a tie. */
static double conductivity_beside(const domain *d, int side) {
    const size_t k = (size_t)(side / MAX_SIDES);
    place at = place_at(d, d->mesh.points.item[*nodes_of(&d->mesh.cells, k)], 0, NULL);
    double least = INFINITY;
    at.temperature = 300;
    for (int a = 0; a < d->dimension; a++)
        least = fmin(
            least, property_at(d->materials[d->mesh.cells.cells.item[k].tag].conductivity[a], &at));
    return least > 0 && isfinite(least) ? least : 1;
}

static bool take_side(contact_finder *c, int side, int tag) {
    contact_law *law = &c->in->d->mesh.contacts.item[tag / 2];
    law->conductivity = fmin(law->conductivity, conductivity_beside(c->in->d, side));
    c->is_taken[side] = true;
    return LIST_PUSH(&c->taken, ((contact_side){side, tag})) || OUT_OF_MEMORY(c->in->f);
}

/* A side that two cells share is cut, unless it is to be tied or a later contact has it. An outer
 * one may touch any of the other hand's. */
static bool take_contact(contact_finder *c, int index) {
    importer *in = c->in;
    const contact *given = &in->model->contacts.item[index];
    contact_law *law = &in->d->mesh.contacts.item[index];
    reader at = {.f = in->f, .pointer = "/model/contacts"};
    *law = (contact_law){given->resistance, INFINITY, false};
    bool ok = mark_hands(c, given, at_index(&at, (size_t)index)), is_inner = false;
    for (int side = 0; ok && side < (int)in->sides.count; side++) {
        const int other = in->sides.across[side], hands = c->hands[side];
        if (other == OUTER_SIDE && (hands == FIRST_HAND || hands == SECOND_HAND))
            ok = take_side(c, side, 2 * index + (hands == SECOND_HAND));
        if (other < 0 || !(hands & FIRST_HAND) || !(c->hands[other] & SECOND_HAND))
            continue;
        is_inner = true;
        law->is_shared |= law->resistance == 0;
        if (c->is_taken[side])
            continue;
        c->cut[side] = c->cut[other] = law->resistance > 0;
        c->is_taken[side] = c->is_taken[other] = true;
        ok = law->resistance == 0 ||
             (take_side(c, side, 2 * index) && take_side(c, other, 2 * index + 1));
    }
    return ok &&
           (is_inner || !given->name ||
            COMPLAIN(at_key(&at, "name"),
                     "is \"%s\", which lies nowhere between two cells that share their nodes. For "
                     "two surfaces or regions that only touch, use between.",
                     excerpt_of(given->name).text));
}

bool import_contacts(importer *in) {
    cell_mesh *mesh = &in->d->mesh;
    const size_t count = in->model->contacts.count;
    contact_finder c = {.in = in};
    if (count == 0)
        return check_geometry(in, NULL);
    if (!need_sides(in))
        return false;
    c.hands = array_unset(in->sides.count, 1);
    c.cut = array_new(in->sides.count, sizeof *c.cut);
    c.is_taken = array_new(in->sides.count, sizeof *c.is_taken);
    bool ok = (c.hands && c.cut && c.is_taken && LIST_RESERVE(&mesh->contacts, count)) ||
              OUT_OF_MEMORY(in->f);
    mesh->contacts.count = ok ? count : 0;
    for (int k = (int)count - 1; ok && k >= 0; k--)
        ok = take_contact(&c, k);
    ok = ok && check_geometry(in, c.is_taken) &&
         (split_nodes(in->d, &in->sides, c.cut) || OUT_OF_MEMORY(in->f));
    for (size_t k = 0; ok && k < c.taken.count; k++)
        ok = add_side(&mesh->contact_faces, &mesh->cells, c.taken.item[k].side,
                      c.taken.item[k].tag) ||
             OUT_OF_MEMORY(in->f);
    array_free(c.hands);
    array_free(c.cut);
    array_free(c.is_taken);
    free(c.taken.item);
    return ok;
}
