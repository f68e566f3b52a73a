/* Contacts by the mortar method.
 *
 * Heat crosses a contact in proportion to the jump in temperature, so its part of the matrix is
 * G' W G. Each row of G is the jump at one node of the slave side: its temperature less that of the
 * master side there. W is the slave faces' mass matrix over the resistance. The rows of G sum to
 * zero, so the matrix is a set of links between nodes, and heat is conserved exactly.
 *
 * Where faces match, the master's temperature is its own node's. Elsewhere it is projected onto
 * each slave face, and averaged at the nodes by area, which is the dual mortar method (Wohlmuth,
 * 2000). A uniform flux then crosses exactly; and with one jump for each node, a tie does not lock.
 */
#pragma once

#include "host/mesh/domain.h"
#include "host/mesh/overlap.h"
#include "host/mesh/triplets.h"

typedef struct {
    int slave;
    int partner; /* its matching node, or NOT_FOUND */
    int contact;
    bool is_stiff; /* the contact conducts far better than the cells beside it */
    double weight; /* of the faces that its master's temperature is the mean of */
} jump;

/* Zero-initialise one. */
typedef struct {
    LIST(jump) jumps;
    lookup table;
    triplet_list master; /* by jump and dof, each times that weight */
    triplet_list mass;
} mortar;

/* For the pairs of one slave face, which is the first of each. False when memory is short. */
bool mortar_add_face(mortar *m, const domain *d, const face_pair *pairs, size_t count,
                     double resistance, bool is_stiff);

/* Adds the links, and a coarse space for the stiff contacts. False when memory is short. */
bool mortar_finish(const mortar *m, domain *d);
