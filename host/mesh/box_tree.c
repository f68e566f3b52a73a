#include "host/mesh/box_tree.h"

#include "kernels/memory.h"

bool box_tree_init(box_tree *tree, size_t count) {
    *tree = (box_tree){count, array_unset(count, sizeof *tree->item),
                       array_unset(4 * (count / LEAF_ITEMS + 1), sizeof *tree->branch)};
    return tree->item && tree->branch;
}

void box_tree_free(box_tree *tree) {
    array_free(tree->item);
    array_free(tree->branch);
}

static double middle_along(const boxed_item *item, int axis) {
    return coordinate(item->box.low, axis) + coordinate(item->box.high, axis);
}

/* Hoare's selection: no item before the middle one lies past any after it. */
static void split_at_median(boxed_item *item, ptrdiff_t count, int axis) {
    for (ptrdiff_t low = 0, high = count - 1; low < high;) {
        const double pivot = middle_along(&item[count / 2], axis);
        ptrdiff_t i = low, j = high;
        while (i <= j) {
            while (middle_along(&item[i], axis) < pivot)
                i++;
            while (pivot < middle_along(&item[j], axis))
                j--;
            if (i > j)
                break;
            const boxed_item held = item[i];
            item[i++] = item[j];
            item[j--] = held;
        }
        low = j < count / 2 ? i : low;
        high = count / 2 < i ? j : high;
    }
}

static void build(box_tree *tree, size_t branch, boxed_item *item, size_t count) {
    bounding_box all = EMPTY_BOX;
    for (size_t k = 0; k < count; k++)
        all = box_with(box_with(all, item[k].box.low), item[k].box.high);
    tree->branch[branch] = all;
    if (count <= LEAF_ITEMS)
        return;
    const point size = difference(all.high, all.low);
    split_at_median(item, (ptrdiff_t)count,
                    size.x == longest_side(all) ? 0
                    : size.y > size.z           ? 1
                                                : 2);
    build(tree, 2 * branch + 1, item, count / 2);
    build(tree, 2 * branch + 2, item + count / 2, count - count / 2);
}

void box_tree_build(box_tree *tree) {
    build(tree, 0, tree->item, tree->count);
}

static bool search(const box_tree *tree, size_t branch, const boxed_item *item, size_t count,
                   const bounding_box *box, index_list *found) {
    if (!boxes_meet(tree->branch[branch], *box))
        return true;
    if (count > LEAF_ITEMS)
        return search(tree, 2 * branch + 1, item, count / 2, box, found) &&
               search(tree, 2 * branch + 2, item + count / 2, count - count / 2, box, found);
    for (size_t k = 0; k < count; k++)
        if (boxes_meet(item[k].box, *box) && !LIST_PUSH(found, item[k].index))
            return false;
    return true;
}

bool box_tree_find(const box_tree *tree, bounding_box box, index_list *found) {
    found->count = 0;
    return search(tree, 0, tree->item, tree->count, &box, found);
}
