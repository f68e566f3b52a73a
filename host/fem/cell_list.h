/* Elements of any types, by their nodes. */
#pragma once

#include "host/fem/mapping.h"
#include "host/support/list.h"
#include "host/support/lookup.h"

#include <stdint.h>

/* Stored fields hold this as it is. */
typedef struct {
    uint64_t first; /* of its nodes, among the list's */
    int32_t type;
    int32_t tag; /* its material, or whatever else the list's owner says */
} cell;

typedef struct {
    LIST(cell) cells;
    index_list nodes;
} cell_list;

/* False when memory is short. */
bool add_cell(cell_list *list, element_type type, int tag, const int *nodes);
void cell_list_free(cell_list *list);

static inline element_type type_of(const cell_list *list, size_t k) {
    return (element_type)list->cells.item[k].type;
}

static inline int *nodes_of(const cell_list *list, size_t k) {
    return list->nodes.item + list->cells.item[k].first;
}

static inline const reference_cell *reference_of(const cell_list *list, size_t k) {
    return elements[list->cells.item[k].type].cell;
}

static inline int nodes_in(const cell_list *list, size_t k) {
    return elements[list->cells.item[k].type].nodes;
}

static inline void place_cell(const cell_list *list, size_t k, const point *points,
                              placed_element *e) {
    e->type = type_of(list, k);
    for (int i = 0; i < nodes_in(list, k); i++)
        e->node[i] = points[nodes_of(list, k)[i]];
}

/* The distinct corners of an element or a side, ascending, which tell it from any other. */
typedef struct {
    int count, node[MAX_CORNERS];
} corner_set;

/* Of nodes[which[0]], nodes[which[1]] and so on; `which` is NULL for the first `count`. */
corner_set corner_set_of(const int *nodes, const int *which, int count);
bool same_corners(const corner_set *a, const corner_set *b);
uint64_t hash_corners(const corner_set *set);

static inline corner_set corners_of(const cell_list *list, size_t k) {
    return corner_set_of(nodes_of(list, k), NULL, reference_of(list, k)->corners);
}

/* Finds the cells of a list by their corners. */
typedef struct {
    const cell_list *list;
    lookup table;
} cell_index;

/* With room for `most` cells. Free its table whatever the outcome. */
bool cell_index_init(cell_index *index, const cell_list *list, size_t most);
/* As lookup_add. */
int cell_index_add(cell_index *index, corner_set corners, int k);
