/* Fields of format 1, which were plane, of first order, and had their frames before their system.
 */
#include "host/output/field.h"

#include <string.h>

enum { SYSTEM_ARRAYS = 4 };

typedef struct {
    int32_t corner[4]; /* the last is -1 in a triangle */
    int32_t material;
} plane_cell;

static bool copy_arrays(unpacker *u, int count, byte_list *packed) {
    for (int k = 0; k < count; k++) {
        const char *bytes = take(u, ANY_COUNT, 1);
        if (u->damaged || !add_array(packed, bytes, u->count, 1))
            return false;
    }
    return true;
}

/* The axes x and y, the patches; and between them now z, with one interval of no cells. */
static bool upgrade_grid(unpacker *u, byte_list *packed) {
    return copy_arrays(u, 4, packed) && add_room(packed, 2 * sizeof(double)) &&
           add_room(packed, 2 * sizeof(int)) && copy_arrays(u, 1, packed);
}

static bool upgrade_cells(unpacker *u, const field_heading *head, byte_list *packed) {
    const double *xy = take(u, head->nodes, 2 * sizeof(double));
    const plane_cell *old = take(u, head->cells, sizeof *old);
    u->damaged |= !xy || !old;
    point *points = u->damaged ? NULL : add_room(packed, head->nodes * sizeof *points);
    for (size_t k = 0; points && k < head->nodes; k++)
        points[k] = (point){xy[2 * k], xy[2 * k + 1], 0};
    cell_list list = {0};
    bool ok = points != NULL;
    for (size_t k = 0; ok && k < head->cells; k++)
        ok = add_cell(&list, old[k].corner[3] < 0 ? TRIANGLE_3 : QUADRILATERAL_4, old[k].material,
                      old[k].corner);
    ok = ok && add_array(packed, list.cells.item, list.cells.count, sizeof(cell)) &&
         add_array(packed, list.nodes.item, list.nodes.count, sizeof(int));
    cell_list_free(&list);
    return ok;
}

bool upgrade_format_1(const byte_list *old, byte_list *packed, bool *damaged) {
    static const int other_arrays[] = {[SHAPE_NAMES] = 1, [SHAPE_LATTICE] = 3, [SHAPE_ROWS] = 0};
    const size_t old_heading = offsetof(field_heading, frames_at);
    field_heading head = {0};
    if ((*damaged = old->count < old_heading))
        return false;
    memcpy(&head, old->item, old_heading);
    head.version = FIELD_FORMAT;
    head.row_axis = head.row_axis ? 0 : 1; /* it said whether the grid was transposed */
    head.dimension = head.shape == SHAPE_GRID || head.shape == SHAPE_CELLS ? 2 : 0;
    unpacker u = {.at = old->item + old_heading, .left = old->count - old_heading};
    bool ok = bytes_append(packed, &head, sizeof head) &&
              (head.shape == SHAPE_GRID    ? upgrade_grid(&u, packed)
               : head.shape == SHAPE_CELLS ? upgrade_cells(&u, &head, packed)
                                           : copy_arrays(&u, other_arrays[head.shape], packed)) &&
              add_room(packed, 0) /* no conductivities */ &&
              copy_arrays(&u, 1, packed) /* the times */;
    const double *values = ok ? take(&u, ANY_COUNT, sizeof(double)) : NULL;
    const size_t count = u.count;
    ok = ok && copy_arrays(&u, SYSTEM_ARRAYS, packed) &&
         add_array(packed, values, count, sizeof(double));
    *damaged = u.damaged;
    if (!ok)
        return false;
    head.frames_at = packed->count - count * sizeof(double);
    head.range = range_of_values(values, count);
    memcpy(packed->item, &head, sizeof head);
    return true;
}
