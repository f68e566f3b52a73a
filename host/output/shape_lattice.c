/* The field of a lattice. */
#include "host/mesh/lattice.h"
#include "host/output/field.h"

static bool pack(byte_list *packed, const domain *d) {
    const lattice *l = &d->lattice;
    return add_array(packed, l->size, 3, sizeof(int)) &&
           add_array(packed, (double[]){l->origin[0], l->origin[1], l->origin[2], l->spacing}, 4,
                     sizeof(double)) &&
           add_array(packed, l->is_node, dof_count(d), 1);
}

static void unpack(unpacker *u, saved_field *saved) {
    lattice *l = &saved->lattice;
    const int *size = take(u, 3, sizeof(int));
    const double *position = take(u, 4, sizeof(double));
    if (!size || !position)
        return;
    *l = (lattice){.size = {size[0], size[1], size[2]},
                   .origin = {position[0], position[1], position[2]},
                   .spacing = position[3]};
    l->is_node = take(
        u, (size_t)size[0] * (size_t)size[1] * (size_t)size[2] + 2 * (size_t)LATTICE_MARGIN, 1);
}

static void for_each_point(const saved_field *saved, point_visitor *visit, void *context) {
    const lattice *l = &saved->lattice;
    for (int k = 0; k < l->size[2]; k++)
        for (int j = 0; j < l->size[1]; j++)
            for (int i = 0; i < l->size[0]; i++)
                if (lattice_has(l, i, j, k))
                    visit(context, (point){lattice_column(l, i, j).x, lattice_column(l, i, j).y,
                                           l->origin[2] + l->spacing * k});
}

const shape_type shape_lattice = {pack, unpack, for_each_point, NULL};
