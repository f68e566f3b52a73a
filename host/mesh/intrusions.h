/* Outer faces that lie on another cell, or inside one. No face of a sound mesh does. */
#pragma once

#include "host/mesh/sides.h"

typedef struct {
    bool is_found;
    point at;
    int own, other; /* the cells */
} intrusion;

/* The first of each kind. */
typedef struct {
    intrusion touch, overlap;
} intrusions;

bool is_sliver(const cell_mesh *mesh, size_t k);

/* Passes over the sides that are `excused`, which may be NULL. One body can get into itself only
 * through its own surface, so its inner cells are passed over too. False when memory is short. */
bool find_intrusions(const cell_mesh *mesh, const side_table *sides, const bool *excused,
                     bool is_one_body, intrusions *found);
