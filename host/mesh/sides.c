#include "host/mesh/sides.h"

#include "kernels/memory.h"

#include <limits.h>
#include <stdlib.h>

/* A side is known by a hash of 64 bits, which two different ones are not expected to share. */
typedef struct {
    uint64_t key;
    int corners; /* that are distinct */
    bool turn;   /* differs between the two cells that share it */
} side_hash;

static side_hash hash_side(const int *nodes, const cell_side *own) {
    side_hash hash = {0};
    int ring[MAX_SIDE_CORNERS] = {0}, least = 0;
    for (int i = 0; i < own->corners; i++) {
        const int node = nodes[own->corner[i]];
        if (i > 0 && (node == ring[0] || node == ring[hash.corners - 1]))
            continue;
        least = node < ring[least] ? hash.corners : least;
        ring[hash.corners++] = node;
        hash.key += mix_bits((uint64_t)node + 1);
    }
    const int last = hash.corners - 1;
    hash.turn = hash.corners < 3
                    ? least == 0
                    : ring[least == last ? 0 : least + 1] < ring[least == 0 ? last : least - 1];
    return hash;
}

/* The table holds twice a side's number, plus its turn. */
int side_with(const side_table *sides, corner_set corners) {
    lookup table = sides->table;
    uint64_t key = 0;
    for (int i = 0; i < corners.count; i++)
        key += mix_bits((uint64_t)corners.node[i] + 1);
    const int found = lookup_add(&table, key, NULL, NOT_FOUND);
    return found == NOT_FOUND ? NOT_FOUND : found / 2;
}

enum { CELLS_AT_ONCE = 4 };

/* A side that has collapsed to a line or a point is none. */
static bool pair_sides(side_table *sides, size_t first_cell, size_t end_cell) {
    const int first = MAX_SIDES * (int)first_cell;
    side_hash hash[CELLS_AT_ONCE * MAX_SIDES];
    for (size_t k = first_cell; k < end_cell; k++) {
        const reference_cell *own = reference_of(sides->cells, k);
        for (int s = 0, side = MAX_SIDES * (int)k; s < MAX_SIDES; s++, side++) {
            sides->across[side] = NO_SIDE;
            if (s >= own->sides)
                continue;
            hash[side - first] = hash_side(nodes_of(sides->cells, k), &own->side[s]);
            sides->across[side] =
                hash[side - first].corners < own->dimension ? NO_SIDE : OUTER_SIDE;
            lookup_prefetch(&sides->table, hash[side - first].key);
        }
    }
    for (int side = first; side < MAX_SIDES * (int)end_cell; side++) {
        if (sides->across[side] == NO_SIDE)
            continue;
        const side_hash own = hash[side - first];
        const int found = lookup_add(&sides->table, own.key, NULL, 2 * side + own.turn),
                  other = found / 2;
        if (other == side)
            continue;
        if ((found % 2 == own.turn || sides->across[other] >= 0) &&
            !LIST_PUSH(&sides->folded, side))
            return false;
        sides->across[other] = side;
        sides->across[side] = other;
    }
    return true;
}

bool find_sides(const cell_list *cells, side_table *sides) {
    size_t present = 0;
    for (size_t k = 0; k < cells->cells.count; k++)
        present += (size_t)reference_of(cells, k)->sides;
    *sides = (side_table){.cells = cells, .count = MAX_SIDES * cells->cells.count};
    bool ok = sides->count < INT_MAX / 2 &&
              (sides->across = array_unset(sides->count, sizeof(int))) &&
              lookup_init(&sides->table, present * 3 / 4 + 1, NULL); /* most are shared */
    for (size_t k = 0, count = cells->cells.count; ok && k < count; k += CELLS_AT_ONCE)
        ok = pair_sides(sides, k, k + CELLS_AT_ONCE < count ? k + CELLS_AT_ONCE : count);
    return ok;
}

void side_table_free(side_table *sides) {
    array_free(sides->across);
    lookup_free(&sides->table);
    free(sides->folded.item);
}

element_type nodes_of_side(const cell_list *cells, int side, int *nodes) {
    const size_t k = (size_t)(side / MAX_SIDES);
    const element_type type = side_element(type_of(cells, k), side % MAX_SIDES, nodes);
    for (int i = 0; i < elements[type].nodes; i++)
        nodes[i] = nodes_of(cells, k)[nodes[i]];
    return type;
}

bool add_side(cell_list *faces, const cell_list *cells, int side, int tag) {
    int nodes[MAX_SIDE_NODES];
    const element_type type = nodes_of_side(cells, side, nodes);
    return add_cell(faces, type, tag, nodes);
}
