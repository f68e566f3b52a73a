#include "server/views/simplices.h"

#include <string.h>

/* The vertex in the middle of some corners, which have a bit each. */
static int vertex_amid(element_type type, unsigned corners, simplices *cut) {
    point xi = {0};
    for (int c = 0; corners >> c; c++)
        xi = add_scaled(xi, (corners >> c & 1) / (double)__builtin_popcount(corners),
                        elements[type].cell->node[c]);
    for (int k = 0; k < cut->vertices; k++)
        if (length_of(difference(cut->xi[k], xi)) < 1e-9)
            return k;
    shape_values shape;
    evaluate_functions(type, xi, &shape);
    memcpy(cut->weight[cut->vertices], shape.value, (size_t)elements[type].nodes * sizeof(double));
    cut->xi[cut->vertices] = xi;
    return cut->vertices++;
}

static void add_simplex(element_type type, const unsigned corners[4], simplices *cut) {
    for (int k = 0; k <= elements[type].cell->dimension; k++)
        cut->vertex[cut->count][k] = vertex_amid(type, corners[k], cut);
    cut->count++;
}

void cut_into_simplices(element_type type, simplices *cut) {
    const reference_cell *cell = elements[type].cell;
    if (elements[type].nodes == cell->dimension + 1) {
        add_simplex(type, (unsigned[]){1, 2, 4, 8}, cut);
        return;
    }
    for (const cell_side *side = cell->side; side < cell->side + cell->sides; side++) {
        unsigned of_side = 0;
        for (int k = 0; k < side->corners; k++)
            of_side |= 1U << side->corner[k];
        for (int k = 0; k < side->corners; k++)
            for (int step = 1;
                 step<side->corners; step += side->corners> 2 ? side->corners - 2 : 1) {
                const unsigned corner = 1U << side->corner[k],
                               next = 1U << side->corner[(k + step) % side->corners];
                add_simplex(type,
                            (unsigned[]){(1U << cell->corners) - 1, of_side, corner, corner | next},
                            cut);
            }
    }
}
