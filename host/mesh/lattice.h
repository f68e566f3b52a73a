/* Nodes at the centres of equal cubes. */
#pragma once

#include "host/mesh/domain.h"

static inline int lattice_dof(const lattice *l, int i, int j, int k) {
    return LATTICE_MARGIN + i + l->size[0] * (j + l->size[1] * k);
}

static inline bool lattice_has(const lattice *l, int i, int j, int k) {
    return i >= 0 && j >= 0 && k >= 0 && i < l->size[0] && j < l->size[1] && k < l->size[2] &&
           l->is_node[lattice_dof(l, i, j, k)];
}

static inline point lattice_column(const lattice *l, int i, int j) {
    return (point){l->origin[0] + l->spacing * i, l->origin[1] + l->spacing * j, 0};
}
