#include "host/fem/cell_list.h"

#include <stdlib.h>

bool add_cell(cell_list *list, element_type type, int tag, const int *nodes) {
    const size_t count = (size_t)elements[type].nodes;
    if (!LIST_RESERVE(&list->nodes, list->nodes.count + count) ||
        !LIST_PUSH(&list->cells, ((cell){list->nodes.count, (int32_t)type, tag})))
        return false;
    for (size_t i = 0; i < count; i++)
        list->nodes.item[list->nodes.count++] = nodes[i];
    return true;
}

void cell_list_free(cell_list *list) {
    free(list->cells.item);
    free(list->nodes.item);
    *list = (cell_list){0};
}

corner_set corner_set_of(const int *nodes, const int *which, int count) {
    corner_set set = {0};
    for (int i = 0; i < count; i++) {
        int next = nodes[which ? which[i] : i];
        bool repeated = false;
        for (int k = 0; k < set.count; k++)
            repeated |= set.node[k] == next;
        for (int k = 0; !repeated && k < set.count; k++) {
            const int held = set.node[k];
            set.node[k] = held < next ? held : next;
            next = held < next ? next : held;
        }
        if (!repeated)
            set.node[set.count++] = next;
    }
    return set;
}

bool same_corners(const corner_set *a, const corner_set *b) {
    bool same = a->count == b->count;
    for (int k = 0; same && k < a->count; k++)
        same = a->node[k] == b->node[k];
    return same;
}

uint64_t hash_corners(const corner_set *set) {
    uint64_t hash = 0;
    for (int k = 0; k < set->count; k++)
        hash = (hash + (uint64_t)set->node[k]) * 0x9E3779B97F4A7C15U;
    return hash;
}

typedef struct {
    const cell_list *list;
    corner_set corners;
} wanted_cell;

static bool has_corners(const void *context, int k) {
    const wanted_cell *wanted = context;
    const corner_set own = corners_of(wanted->list, (size_t)k);
    return same_corners(&own, &wanted->corners);
}

bool cell_index_init(cell_index *index, const cell_list *list, size_t most) {
    index->list = list;
    return lookup_init(&index->table, most, has_corners);
}

int cell_index_add(cell_index *index, corner_set corners, int k) {
    return lookup_add(&index->table, hash_corners(&corners), &(wanted_cell){index->list, corners},
                      k);
}
