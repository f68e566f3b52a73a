/* Which cells meet at each of their sides. Side s of cell k has the number MAX_SIDES k + s. */
#pragma once

#include "host/mesh/domain.h"

enum { OUTER_SIDE = -1, NO_SIDE = -2 };

typedef struct {
    const cell_list *cells;
    size_t count;
    /* By side: the other cell's, or OUTER_SIDE; NO_SIDE where there is none, or it has collapsed.
     */
    int *across;
    lookup table;
    index_list folded; /* sides that have two cells on one hand */
} side_table;

/* Each is false when memory is short. Free the table whatever the outcome. */
bool find_sides(const cell_list *cells, side_table *sides);
void side_table_free(side_table *sides);

/* One of the sides with these corners, or NOT_FOUND. */
int side_with(const side_table *sides, corner_set corners);

/* Its element, and its nodes as seen from outside. */
element_type nodes_of_side(const cell_list *cells, int side, int *nodes);
bool add_side(cell_list *faces, const cell_list *cells, int side, int tag);

/* A node where cells meet that share no side round it, so that they hang together by a point or an
 * edge; or NOT_FOUND. */
bool find_pinch(const side_table *sides, size_t nodes, int *pinch);

/* Parts the cells along the sides that are marked `cut`, on both hands. Each node on those gets a
 * copy for each group of cells round it that still hang together, and the domain's faces follow
 * their cells. Only `across` stays true. */
bool split_nodes(domain *d, const side_table *sides, const bool *cut);
