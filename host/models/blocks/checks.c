/* Blocks that are not what they seem: hidden by later ones, or meeting only at a corner. */
#include "host/models/blocks/blocks.h"

#include "kernels/memory.h"

/* Of the patches round a node, with a bit for each: whether they hang together by their sides. */
static bool is_one_piece(unsigned filled) {
    unsigned reached = filled & -filled;
    for (unsigned before = 0; reached != before;) {
        before = reached;
        reached |= filled & ((reached & 0x55) << 1 | (reached & 0xAA) >> 1 | (reached & 0x33) << 2 |
                             (reached & 0xCC) >> 2 | reached << 4 | reached >> 4);
    }
    return reached == filled;
}

static void check_corners(domain *d) {
    const tensor_grid *b = &d->grid;
    const index_box corners = {.high = {{b->x.intervals + 1, b->y.intervals + 1,
                                         d->dimension == 3 ? b->z.intervals + 1 : 1}}};
    FOR_EACH_IN_BOX (i, corners) {
        unsigned filled = 0;
        for (int k = 0; k < 1 << d->dimension; k++)
            filled |=
                (unsigned)(entry_or_empty(b, (grid_index){{i.at[0] - k % 2, i.at[1] - k / 2 % 2,
                                                           i.at[2] - k / 4}}) != NO_MATERIAL)
                << k;
        if (!is_one_piece(filled)) {
            warn_of_pinch(d,
                          swapped_point(b->row_axis, (point){b->x.edge[i.at[0]], b->y.edge[i.at[1]],
                                                             b->z.edge[i.at[2]]}),
                          "/model/blocks");
            return;
        }
    }
}

bool check_blocks_joined(domain *d) {
    const tensor_grid *b = &d->grid;
    bool *is_used = array_new(d->material_count, sizeof *is_used), has_voids = false;
    if (!is_used)
        return false;
    for (size_t k = 0; k < patch_count(b); k++) {
        has_voids |= b->patch[k] == NO_MATERIAL;
        if (b->patch[k] >= 0)
            is_used[b->patch[k]] = true;
    }
    warn_of_unused_materials(d, is_used,
                             "no block names it, or later blocks cover all that do. A block goes "
                             "after those that it lies within");
    array_free(is_used);
    if (has_voids)
        check_corners(d);
    return true;
}
