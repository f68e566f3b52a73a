#define FOR_CONSTANTS
#include "kernels/cpu/tuned/unrolled.h"

/* Each is of first order: a name, its dimension and nodes, whether it is on a grid, whether it
 * takes the quicker sums of rectangles, and its terms. The first that suits a run is taken. */
#define ELEMENTS(ROW)                                                                              \
    ROW(rectangles, 2, 4, true, true, IN_CELLS)                                                    \
    ROW(grid_cells, 2, 4, true, false, IN_CELLS)                                                   \
    ROW(quadrilaterals, 2, 4, false, false, IN_CELLS)                                              \
    ROW(triangles, 2, 3, false, false, IN_CELLS)                                                   \
    ROW(edges, 1, 2, false, false, ON_FACES)

#define INTEGRATOR(name, ...)                                                                      \
    static void name(const loop_task *task, const element_run *run) {                              \
        integrate_run_as(task, run, (loop_shape){__VA_ARGS__});                                    \
    }
#define INTEGRATORS(name, dimension, nodes, ...)                                                   \
    INTEGRATOR(residual_of_##name, dimension, nodes, nodes, __VA_ARGS__, false)                    \
    INTEGRATOR(matrix_of_##name, dimension, nodes, nodes, __VA_ARGS__, true)
ELEMENTS(INTEGRATORS)

run_integrator *TUNED(unrolled_integrator)(const loop_task *task, const element_set *set,
                                           loop_shape s) {
    const run_needs needs = needs_of(task, set);
    const bool is_plain = set->basis->is_gauss_rectangle && needs.is_plain;
    const unsigned place = set->space == s.dimension       ? IN_CELLS
                           : set->space == s.dimension + 1 ? ON_FACES
                                                           : 0;
#define CHOOSE(name, own_dimension, own_nodes, grid, rectangles, only)                             \
    if (s.dimension == (own_dimension) && s.nodes == (own_nodes) && s.points == s.nodes &&         \
        s.on_grid == (grid) && (is_plain || !(rectangles)) && (place & needs.places) == (only))    \
        return s.for_matrix ? matrix_of_##name : residual_of_##name;
    ELEMENTS(CHOOSE)
    return s.dimension == 3 ? TUNED(solid_integrator)(s) : NULL;
}
