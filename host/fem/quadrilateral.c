/* The bilinear quadrilateral, with its nodes anticlockwise. */
#include "host/fem/element.h"

static const double corner[4][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}};

static void functions(const double *xi, nodal_values shape, nodal_values *gradient) {
    for (int i = 0; i < 4; i++) {
        const double u = corner[i][0] ? xi[0] : 1 - xi[0], v = corner[i][1] ? xi[1] : 1 - xi[1];
        shape[i] = u * v;
        gradient[0][i] = corner[i][0] ? v : -v;
        gradient[1][i] = corner[i][1] ? u : -u;
    }
}

/* For a rectangle. The flux along each side crosses the half of the cell beside it, and each corner
 * holds a quarter. A radius is linear, so a quarter's is the sum of its two halves' less the mean
 * of all four. */
static void to_control_volumes(element_basis *b) {
    for (int q = 0; q < 4; q++) {
        const int next = (q + 1) % 4;
        double centre_of_half[2];
        for (int a = 0; a < 2; a++)
            centre_of_half[a] = 0.25 + (corner[q][a] + corner[next][a]) / 4;
        functions(centre_of_half, b->map_shape[q], b->map_gradient[q]);
        b->weight[q] = 0.5;
        for (int i = 0; i < 4; i++) {
            const int sign = (i == next) - (i == q);
            b->shape[q][i] = sign ? 0.5 : 0;
            b->lumping[q][i] = ((sign != 0) - 0.25) / 2;
            b->lump_place[q][i] = i == q;
            for (int a = 0; a < 2; a++)
                b->gradient[q][a][i] = sign * (corner[next][a] - corner[q][a]);
        }
    }
}

const reference_element element_quadrilateral = {.dimension = 2,
                                                 .nodes = 4,
                                                 .rule = &gauss_square,
                                                 .functions = functions,
                                                 .to_control_volumes = to_control_volumes};
