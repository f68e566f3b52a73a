/* Where faces touch that need share no nodes. The faces are sides of cells, seen from outside. */
#pragma once

#include "host/fem/cell_list.h"

/* Two convex quadrilaterals overlap in six triangles at most, each with Radon's rule. */
enum { MAX_OVERLAP_POINTS = 42 };

typedef struct {
    int face[2];
    double share[2]; /* of each that the other covers */
    bool matches;    /* their nodes coincide */
} face_pair;

typedef LIST(face_pair) pair_list;

/* Appends the pairs that face each other with next to no gap, of those whose tags `may_touch` in
 * that order. False when memory is short. */
bool find_touching(const cell_list *faces, const point *points, bool (*may_touch)(int, int),
                   pair_list *pairs);

typedef struct {
    int points;
    point at[MAX_OVERLAP_POINTS];
    double weight[MAX_OVERLAP_POINTS];
} overlap_rule;

/* Points on a face and their areas, for integrals over the part that another covers; or with no
 * other, over all of it. */
overlap_rule rule_on_overlap(const placed_element *face, const placed_element *other);

/* Which node of another face coincides with each of a face's. False when some have none. */
bool match_nodes(const placed_element *face, const placed_element *other, int *partner);

double face_size(const placed_element *face);
