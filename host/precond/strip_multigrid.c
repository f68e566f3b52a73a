/* Geometric multigrid on a solid grid: builds the levels one from another, until the grid is small
 * or its planes will not thin. */
#include "host/precond/strip_multigrid.h"

#include "host/precond/amg.h"
#include "kernels/memory.h"
#include "kernels/threads.h"

#include <string.h>

enum { FEW_UNKNOWNS = 200 };
/* A level of fewer strips takes the host less time than a device takes to answer. */
enum { WORTH_A_DEVICE = 100 };
/* A level that keeps more of the grid than this is not worth its cost. */
static const double stalled = 0.85;
/* The tables, and the cycle's vectors. */
enum { STRIP_BYTES = 160 + 12 * STRIP };

void strip_multigrid_free(strip_multigrid *hierarchy) {
    if (!hierarchy)
        return;
    for (strip_level *level = hierarchy->level; level < hierarchy->level + STRIP_MAX_LEVELS;
         level++) {
        array_free(level->neighbours);
        array_free(level->block_of);
        array_free(level->block);
        array_free(level->restriction.term);
        array_free(level->restriction.block);
        array_free(level->prolongation.term);
        array_free(level->prolongation.block);
    }
    algebraic_free(hierarchy->last);
    array_free(hierarchy);
}

static void grid_release(strip_grid *g) {
    if (g->a.layout == &g->layout)
        array_free(g->a.block);
    array_free(g->unknowns);
    strip_layout_free(&g->layout);
    block_table_free(&g->table);
    *g = (strip_grid){0};
}

static bool mark_unknowns(strip_grid *g, int threads) {
    const int blocks = g->a.table->blocks;
    if (!(g->unknowns = array_new((size_t)blocks, sizeof *g->unknowns)))
        return false;
#pragma omp parallel for schedule(static) num_threads(threads_for((size_t)blocks *STRIP, threads))
    for (int b = 0; b < blocks; b++)
        g->unknowns[b] = unknowns_in(&g->a.block[b]);
    return true;
}

static size_t count_unknowns(const strip_grid *g) {
    size_t count = 0;
    for (int s = 0; s < g->a.layout->strips; s++)
        count += (size_t)__builtin_popcount(g->unknowns[g->a.table->block_of[s]]);
    return count;
}

static bool make_smoother(const strip_matrix *a, int threads, strip_level *level) {
    const size_t strips = (size_t)a->layout->strips;
    level->blocks = a->table->blocks;
    level->neighbours = array_unset(strips, sizeof *level->neighbours);
    level->block_of = array_unset(strips, sizeof *level->block_of);
    level->block = array_unset((size_t)level->blocks, sizeof *level->block);
    if (!level->neighbours || !level->block_of || !level->block)
        return false;
    memcpy(level->neighbours, a->layout->neighbours, strips * sizeof *level->neighbours);
    memcpy(level->block_of, a->table->block_of, strips * sizeof *level->block_of);
#pragma omp parallel for schedule(static)                                                          \
    num_threads(threads_for((size_t)level->blocks *STRIP * 4, threads))
    for (int b = 0; b < level->blocks; b++)
        round_block(&a->block[b], &level->block[b]);
    return true;
}

/* The last level so far is grid[count % 2]. */
typedef struct {
    strip_multigrid *hierarchy;
    strip_grid grid[2];
    int threads;
    backend *device; /* that has the last grid's matrix, or NULL */
} builder;

static strip_grid *last_grid(builder *b) {
    return &b->grid[b->hierarchy->count % 2];
}

static bool coarsen_on_device(builder *b, semicoarsening *step, bool is_smoothed) {
    strip_grid *g = step->coarse;
    const size_t strips = (size_t)g->layout.strips;
    g->table = (block_table){g->layout.strips, array_unset(strips, sizeof(int)),
                             array_unset(strips, sizeof(int))};
    g->a = (strip_matrix){&g->layout, &g->table, NULL};
    if (!(g->unknowns = array_new(strips, sizeof *g->unknowns)) || !g->table.block_of ||
        !g->table.first)
        return false;
    for (int s = 0; s < g->layout.strips; s++)
        g->table.block_of[s] = g->table.first[s] = s;
    b->device->ops->device->coarsen_solid(b->device, step, is_smoothed);
    b->hierarchy->on_device++;
    return true;
}

static bool leave_device(builder *b) {
    strip_grid *g = last_grid(b);
    if (!(g->a.block = array_new((size_t)g->table.blocks, sizeof(strip_block))))
        return false;
    b->device->ops->device->fetch_solid(b->device, g->a.block);
    b->device = NULL;
    return true;
}

static bool drop_planes(builder *b, int axis, const coarsening *planes, bool is_smoothed) {
    strip_level *level = &b->hierarchy->level[b->hierarchy->count - 1];
    strip_grid *fine = last_grid(b);
    b->hierarchy->count++;
    semicoarsening step = {fine, last_grid(b), axis, b->threads, planes, NULL};
    const bool ok =
        lay_out_coarse_strips(&step) &&
        (b->device ? coarsen_on_device(b, &step, is_smoothed)
                   : (!is_smoothed || make_smoother(&fine->a, b->threads, level)) &&
                         strip_galerkin_product(&step) && mark_unknowns(step.coarse, b->threads) &&
                         make_strip_transfers(&step, level));
    level[1].strips = step.coarse->layout.strips;
    array_free(step.share);
    grid_release(fine);
    return ok;
}

/* The rows go last: theirs is the dearest transfer. The first level is smoothed even if it keeps
 * all. */
static bool add_levels(builder *b, bool *is_last) {
    static const int axes[] = {ALONG_PLANES, ALONG_LINES, ALONG_ROWS};
    strip_multigrid *h = b->hierarchy;
    const grid_index size = last_grid(b)->a.layout->size;
    coarsening planes[3] = {{0}};
    bool ok = choose_coarse_planes(last_grid(b), b->device, planes);
    *is_last = ok && h->count > 1 &&
               (share_kept(last_grid(b), planes) > stalled ||
                count_unknowns(last_grid(b)) <= FEW_UNKNOWNS || h->count + 3 > STRIP_MAX_LEVELS);
    for (int k = 0, first = h->count; ok && !*is_last && k < 3; k++)
        if (planes[axes[k]].count < size.at[axes[k]] || (k == 2 && h->count == 1))
            ok = drop_planes(b, axes[k], &planes[axes[k]], h->count == first);
    if (ok && b->device && (*is_last || last_grid(b)->a.layout->strips < WORTH_A_DEVICE))
        ok = leave_device(b);
    for (int axis = 0; axis < 3; axis++)
        array_free(planes[axis].kept);
    return ok;
}

static bool check_memory(double bytes, const precond_settings *settings, fault *f) {
    return bytes <= settings->memory ||
           REFUSE(f, "/model/mesh",
                  "Multigrid needs more memory for this mesh than the %.0f MB at hand. Use "
                  "fewer nodes, or cells that are nearer to cubes.",
                  settings->memory / 1e6);
}

static bool hand_over(builder *b, const precond_settings *settings, fault *f) {
    precond_settings plain = *settings;
    plain.coarse = NULL;
    plain.device = NULL;
    preconditioner m = {0};
    csr rows;
    if (!csr_from_strips(&rows, &last_grid(b)->a))
        return OUT_OF_MEMORY(f);
    const bool ok =
        precond_amg.build((map_source){.kind = MAP_CSR, .sparse = &rows}, &plain, &m, f);
    b->hierarchy->last = m.aggregates;
    csr_free(&rows);
    return ok;
}

static bool start_grid(builder *b) {
    strip_grid *g = last_grid(b);
    if (!b->device)
        return mark_unknowns(g, b->threads);
    if ((g->unknowns = array_new((size_t)g->a.table->blocks, sizeof *g->unknowns)))
        b->device->ops->device->begin_solid(b->device, &g->a, g->unknowns);
    return g->unknowns != NULL;
}

bool build_strip_multigrid(map_source a, const precond_settings *settings, preconditioner *m,
                           fault *f) {
    strip_multigrid *h = m->strip_hierarchy = array_new(1, sizeof *h);
    if (!h)
        return OUT_OF_MEMORY(f);
    m->map = (map_source){.kind = MAP_STRIP_MULTIGRID, .strip_hierarchy = h};
    h->count = 1;
    h->level[0].strips = a.strips->layout->strips;
    builder b = {.hierarchy = h,
                 .grid[1].a = *a.strips,
                 .threads = settings->threads,
                 .device = settings->device};
    bool ok = start_grid(&b) || OUT_OF_MEMORY(f);
    double bytes = 0;
    for (bool is_last = false; ok && !is_last;) {
        const strip_matrix *fine = &last_grid(&b)->a;
        const double blocks = fine->table->blocks;
        bytes += STRIP_BYTES * (double)fine->layout->strips + blocks * sizeof(smoother_block);
        ok = check_memory(bytes + blocks * sizeof(strip_block), settings, f) &&
             (add_levels(&b, &is_last) || OUT_OF_MEMORY(f));
    }
    ok = ok &&
         check_memory(bytes + (double)count_unknowns(last_grid(&b)) * STENCIL_POINTS *
                                  precond_amg.bytes_per_entry,
                      settings, f) &&
         hand_over(&b, settings, f);
    grid_release(&b.grid[0]);
    grid_release(&b.grid[1]);
    return ok;
}
