/* Geometric multigrid: builds the levels one from another until a dense inverse will do. */
#include "host/precond/multigrid.h"

#include "host/precond/interpolation.h"
#include "host/precond/precond.h"
#include "host/precond/strip_multigrid.h"
#include "kernels/memory.h"
#include "kernels/setup/plane.h"
#include "kernels/threads.h"

/* The smoother's coefficients, the shares and the cycle's three vectors; and while a level is
 * built, two grids of double coefficients. */
enum { LEVEL_BYTES = 24 + 8, VECTOR_BYTES = 12, BUILDING_BYTES = 30 };
/* A level of fewer nodes takes the host less time than a device takes to answer. */
enum { WORTH_A_DEVICE = 4000 };

void multigrid_free(multigrid *hierarchy) {
    for (int l = 0; hierarchy && l < MULTIGRID_MAX_LEVELS; l++) {
        multigrid_level *level = &hierarchy->level[l];
        layout_free(&level->layout);
        layout_free(&level->half);
        array_free(level->a.row_sum);
        array_free(level->lines.kept);
        array_free(level->lines.backward);
        array_free(level->rows.kept);
        array_free(level->rows.backward);
    }
    array_free(hierarchy);
}

static void round_line(stencil a, level_matrix to, const grid_line *line) {
    const ptrdiff_t here = line->shared, west = line[-1].shared;
    const ptrdiff_t first = line->swept.first, last = line->swept.last;
#pragma omp simd
    for (ptrdiff_t p = here + first; p < here + last; p++)
        round_couplings(a, to, p);
    for (ptrdiff_t j = first; j < last; j++)
        to.inverse_l1[here + j] = inverse_l1_at(a, here + j, west + j);
}

static bool round_to_float(const stencil *a, int threads, level_matrix *to) {
    const grid_layout *grid = a->layout;
    size_t stride = array_stride(grid->coefficients);
    float *block = array_new(stride, 6 * sizeof(float));
    if (!block)
        return false;
    *to = (level_matrix){block,
                         block + stride,
                         block + 2 * stride,
                         block + 3 * stride,
                         block + 4 * stride,
                         block + 5 * stride};
#pragma omp parallel for schedule(dynamic, 4) num_threads(threads_for(grid->coefficients, threads))
    for (int i = 0; i < grid->lines; i++)
        if (!grid->line[i].repeats)
            round_line(*a, *to, &grid->line[i]);
    return true;
}

static size_t node_count(const grid_layout *grid) {
    size_t count = 0;
    for (int i = 0; i < grid->lines; i++)
        count += (size_t)(grid->line[i].nodes.last - grid->line[i].nodes.first);
    return count;
}

/* While the next level stays on the device, its stencil here has only a layout. */
static bool add_device_level(multigrid *hierarchy, double threshold, backend *device,
                             stencil *coarse) {
    multigrid_level *level = &hierarchy->level[hierarchy->on_device++];
    if (!choose_coarse_grid(level, threshold, 1, device))
        return false;
    const bool stays = node_count(&level[1].layout) > WORTH_A_DEVICE;
    coarse->layout = &level[1].layout;
    if (!stays && !stencil_init(coarse, &level[1].layout))
        return false;
    device->ops->device->coarsen_plane(device, level, stays ? NULL : coarse);
    return true;
}

static bool add_level(multigrid *hierarchy, const stencil *a, const precond_settings *settings,
                      stencil *coarse) {
    const int threads = settings->threads;
    int l = hierarchy->count++ - 1;
    multigrid_level *level = &hierarchy->level[l];
    /* A matrix that is small from the start passes whole to the inverse. Near the last level
     * allowed, every other line and row must go. */
    double threshold = node_count(a->layout) <= MULTIGRID_MAX_DIRECT ? INFINITY
                       : l < MULTIGRID_MAX_LEVELS / 2                ? coupling_threshold
                                                                     : -INFINITY;
    if (settings->device && (l == 0 || !a->row_sum))
        return add_device_level(hierarchy, threshold, settings->device, coarse);
    return round_to_float(a, threads, &level->a) &&
           choose_coarse_grid(level, threshold, threads, NULL) &&
           galerkin_product(level, a, threads, coarse);
}

static bool build(map_source a, const precond_settings *settings, preconditioner *m, fault *f) {
    if (a.kind == MAP_STRIPS)
        return build_strip_multigrid(a, settings, m, f);
    multigrid *hierarchy = m->hierarchy = array_new(1, sizeof *hierarchy);
    if (!hierarchy || !layout_copy(&hierarchy->level[0].layout, a.on_grid->layout))
        return OUT_OF_MEMORY(f);
    hierarchy->count = 1;
    m->map = (map_source){.kind = MAP_MULTIGRID, .hierarchy = hierarchy};

    if (settings->device)
        settings->device->ops->device->begin_plane(settings->device, a.on_grid);
    stencil current = {0};
    const stencil *fine = a.on_grid;
    double bytes = 0;
    bool ok = true;
    do {
        const double stored = (double)fine->layout->coefficients;
        bytes += LEVEL_BYTES * stored + VECTOR_BYTES * (double)fine->layout->dofs;
        stencil coarse = {0};
        if (bytes + BUILDING_BYTES * stored > settings->memory)
            ok = REFUSE(f, "/model/mesh",
                        "Multigrid needs more memory for this mesh than the %.0f MB at hand. Use "
                        "fewer nodes, or cells that are nearer to square.",
                        settings->memory / 1e6);
        ok = ok && (add_level(hierarchy, fine, settings, &coarse) || OUT_OF_MEMORY(f));
        stencil_free(&current);
        current = coarse;
        fine = &current;
    } while (ok && node_count(fine->layout) > MULTIGRID_MAX_DIRECT);
    if (ok)
        invert_last_level(fine, hierarchy);
    stencil_free(&current);
    return ok;
}

/* Twice the first level covers a mesh that is coarsened in one direction at a time. */
const precond_type precond_multigrid = {.name = "multigrid",
                                        .title = "multigrid",
                                        .build = build,
                                        .sources = FROM(MAP_STENCIL) | FROM(MAP_STRIPS),
                                        .bytes_per_entry = 0,
                                        .bytes_per_dof = 2 * (LEVEL_BYTES + VECTOR_BYTES),
                                        .needs_symmetry = true,
                                        .builds_on_device = true,
                                        .in_float = true,
                                        .strong = true};
