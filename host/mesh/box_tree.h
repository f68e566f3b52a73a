/* A search tree over boxes: a bounding volume hierarchy, split at the median. */
#pragma once

#include "host/support/list.h"
#include "host/support/point.h"

enum { LEAF_ITEMS = 4 };

typedef struct {
    bounding_box box;
    int index;
} boxed_item;

typedef struct {
    size_t count;
    boxed_item *item;
    bounding_box *branch; /* branch k has branches 2 k + 1 and 2 k + 2, with half its items each */
} box_tree;

/* With room for `count` items, which the caller sets before it builds. False when memory is short.
 * Free the tree whatever the outcome. */
bool box_tree_init(box_tree *tree, size_t count);
void box_tree_build(box_tree *tree);
void box_tree_free(box_tree *tree);

/* Sets `found` to the indices of the items that meet a box. False when memory is short. */
bool box_tree_find(const box_tree *tree, bounding_box box, index_list *found);
