/* The cycle of kernels/multigrid.h in two passes a level, one down and one up.
 *
 * A pass is a wavefront: as line t is read, line t - 1 takes its next smoothing step, line t - 2
 * the one after, and so on. The steps between live in small rings of lines, so the matrix crosses
 * the memory bus once a pass. Each thread recomputes the few lines that it needs beyond its own,
 * which spares all synchronisation inside a pass.
 *
 * Bytes a node of the first level: 13 down and 21 up, and 30 more each way on a line that does
 * not repeat. */
#include "kernels/cpu/tuned/tuned.h"

#include <string.h>

enum { RING_LINES = 4 };
typedef enum { RHS, FIRST, SECOND, RESIDUAL, HALF } ring;
_Static_assert((HALF + 1) * RING_LINES == CYCLE_SCRATCH_LINES, "a ring for each stage");

typedef struct {
    const multigrid_level *level;
    const level_vectors *vectors;
    /* On the first level, these stand in for the level's b and x. */
    const double *input, *with;
    double *output;
    dot_pair *line_dots;
    /* One thread's rings. Rows outside a line's sweep hold stale values, which meet only zero
     * coefficients. */
    float *scratch;
    size_t stride;
} pass;

static float *ring_line(const pass *p, ring which, int line) {
    size_t index = (size_t)which * RING_LINES + (size_t)(line + RING_LINES) % RING_LINES;
    return p->scratch + index * p->stride + CYCLE_SCRATCH_MARGIN;
}

static bool on_grid(const pass *p, int line, int first, int last) {
    return line >= first && line <= last && line >= 0 && line < p->level->layout.lines;
}

static const float *rhs_line(const pass *p, int i) {
    return p->input ? ring_line(p, RHS, i) : p->vectors->b + p->level->layout.line[i].origin;
}

static void load_rhs(const pass *p, int i) {
    if (!p->input)
        return;
    const grid_line line = p->level->layout.line[i];
    const double *from = p->input + line.origin;
    float *to = ring_line(p, RHS, i);
#pragma omp simd
    for (ptrdiff_t j = line.swept.first; j < line.swept.last; j++)
        to[j] = (float)from[j];
}

/* A sweep is all arithmetic on lines in the cache, so it also fetches one that is wanted soon. */
typedef struct {
    const char *start;
    ptrdiff_t size; /* of an entry */
} fetch;

static fetch line_of(const pass *p, const void *array, size_t size, int i) {
    const grid_layout *grid = &p->level->layout;
    const grid_line *line = &grid->line[i < grid->lines ? i : grid->lines];
    return (fetch){(const char *)array + (line->origin + line->swept.first) * (ptrdiff_t)size,
                   (ptrdiff_t)size};
}

static fetch coming_rhs(const pass *p, int i) {
    return p->input ? line_of(p, p->input, sizeof(double), i)
                    : line_of(p, p->vectors->b, sizeof(float), i);
}

/* x = w D^-1 b: the smoothing step from zero */
static void smooth_from_zero(const pass *p, int i, float weight, float *x) {
    const grid_line line = p->level->layout.line[i];
    const float *b = rhs_line(p, i), *inverse = p->level->a.inverse_l1 + line.shared;
#pragma omp simd
    for (ptrdiff_t j = line.swept.first; j < line.swept.last; j++)
        x[j] = weight * inverse[j] * b[j];
}

/* out = x + w D^-1 (b - A x), or with w = 0 the residual b - A x */
static inline void sweep(const pass *p, int i, ring from, float weight, float *out, fetch ahead) {
    const level_matrix a = p->level->a;
    const grid_line *line = &p->level->layout.line[i];
    const ptrdiff_t here = line->shared, west = line[-1].shared, last = line->swept.last;
    const float *xw = ring_line(p, from, i - 1), *x = ring_line(p, from, i),
                *xe = ring_line(p, from, i + 1), *b = rhs_line(p, i);
    for (ptrdiff_t j = line->swept.first; j < last;
         j += FLOAT_LANES, ahead.start += FLOAT_LANES * ahead.size) {
        __builtin_prefetch(ahead.start, 0, 2);
        if (SIMD_BYTES == 64)
            __builtin_prefetch(ahead.start + 64, 0, 2);
        const floats r = FLOATS(b, j) - STENCIL_PRODUCT(FLOATS, a, here, west, xw, x, xe, j);
        FLOATS(out, j) =
            weight == 0 ? r : FLOATS(x, j) + weight * FLOATS(a.inverse_l1 + here, j) * r;
    }
}

/* Whether every other row is dropped, over so many kept rows from j on. */
enum { REGULAR_RUN = 16 };
static bool is_regular(const int *kept, ptrdiff_t j, row_range nodes) {
    return j + REGULAR_RUN < nodes.last && kept[j + REGULAR_RUN] - kept[j] == 2 * REGULAR_RUN;
}

static void copy_rows(float *to, const float *from, row_range rows) {
    memcpy(to + rows.first, from + rows.first, (size_t)(rows.last - rows.first) * sizeof(float));
}

/* One line of the next level's b = P' r */
static void restrict_line(const pass *p, int coarse_line) {
    const multigrid_level *level = p->level;
    const int i = level->lines.kept[coarse_line];
    const grid_line half = level->half.line[coarse_line], next = level[1].layout.line[coarse_line];
    const float *rw = ring_line(p, RESIDUAL, i - 1), *r = ring_line(p, RESIDUAL, i),
                *re = ring_line(p, RESIDUAL, i + 1);
    const float *west = level->lines.backward + half.shared,
                *east = level->lines.forward + half.shared;
    float *h = ring_line(p, HALF, 0);
#pragma omp simd
    for (ptrdiff_t j = half.swept.first; j < half.swept.last; j++)
        h[j] = r[j] + west[j] * rw[j] + east[j] * re[j];

    const float *south = level->rows.backward + next.shared,
                *north = level->rows.forward + next.shared;
    const int *kept = level->rows.kept;
    float *b = p->vectors[1].b + next.origin;
    for (ptrdiff_t j = next.nodes.first; j < next.nodes.last;) {
        const float *at = h + kept[j];
        if (!is_regular(kept, j, next.nodes)) {
            b[j] = at[0] + south[j] * at[-1] + north[j] * at[1];
            j++;
            continue;
        }
#pragma omp simd
        for (ptrdiff_t k = 0; k < REGULAR_RUN; k++)
            b[j + k] = at[2 * k] + south[j + k] * at[2 * k - 1] + north[j + k] * at[2 * k + 1];
        j += REGULAR_RUN;
    }
}

/* Smooths, and restricts the residual to coarse lines [first, last). */
static void descend(const pass *p, int first, int last) {
    const multigrid_level *level = p->level;
    const coarsening *lines = &level->lines;
    const int low = lines->kept[first], high = lines->kept[last - 1];
    const int own_first = first == 0 ? 0 : low;
    const int own_last = last == lines->count ? level->layout.lines : lines->kept[last];
    for (int t = low - 3; t <= high + 3; t++) {
        if (on_grid(p, t, low - 3, high + 3)) {
            load_rhs(p, t);
            smooth_from_zero(p, t, SMOOTHING_WEIGHT_OUTER, ring_line(p, FIRST, t));
        }
        if (on_grid(p, t - 1, low - 2, high + 2))
            sweep(p, t - 1, FIRST, SMOOTHING_WEIGHT_INNER, ring_line(p, SECOND, t - 1),
                  coming_rhs(p, t + 1));
        if (on_grid(p, t - 1, own_first, own_last - 1))
            copy_rows(p->vectors->smoothed + level->layout.line[t - 1].origin,
                      ring_line(p, SECOND, t - 1), level->layout.line[t - 1].swept);
        if (on_grid(p, t - 2, low - 1, high + 1))
            sweep(p, t - 2, SECOND, 0, ring_line(p, RESIDUAL, t - 2),
                  line_of(p, p->vectors->smoothed, sizeof(float), t));
        if (on_grid(p, t - 3, low, high) && coarsening_keeps(lines, t - 3))
            restrict_line(p, lines->coarse[t - 3]);
    }
}

/* One line of the next level's x, interpolated to all the rows of this one. */
static void expand_line(const pass *p, int coarse_line) {
    const multigrid_level *level = p->level;
    const grid_line next = level[1].layout.line[coarse_line];
    const row_range swept = level->half.line[coarse_line].swept;
    const float *south = level->rows.backward + next.shared,
                *north = level->rows.forward + next.shared, *x = p->vectors[1].x + next.origin;
    const int *kept = level->rows.kept;
    float *h = ring_line(p, HALF, coarse_line);
    memset(h + swept.first, 0, (size_t)(swept.last - swept.first) * sizeof(float));
    if (next.nodes.first < next.nodes.last)
        h[kept[next.nodes.first] - 1] = south[next.nodes.first] * x[next.nodes.first];
    for (ptrdiff_t j = next.nodes.first; j < next.nodes.last;) {
        float *at = h + kept[j];
        if (!is_regular(kept, j, next.nodes)) {
            at[0] = x[j];
            at[1] = north[j] * x[j] + south[j + 1] * x[j + 1];
            j++;
            continue;
        }
#pragma omp simd
        for (ptrdiff_t k = 0; k < REGULAR_RUN; k++) {
            at[2 * k] = x[j + k];
            at[2 * k + 1] = north[j + k] * x[j + k] + south[j + k + 1] * x[j + k + 1];
        }
        j += REGULAR_RUN;
    }
}

static void add_share(const pass *p, int coarse_line, const float *shares, float *x) {
    const grid_line half = p->level->half.line[coarse_line];
    const float *h = ring_line(p, HALF, coarse_line), *share = shares + half.shared;
#pragma omp simd
    for (ptrdiff_t j = half.swept.first; j < half.swept.last; j++)
        x[j] += share[j] * h[j];
}

/* x = smoothed + P x_coarse on one line */
static void correct_line(const pass *p, int i, float *x) {
    const coarsening *lines = &p->level->lines;
    const grid_line line = p->level->layout.line[i];
    const float *smoothed = p->vectors->smoothed + line.origin;
    if (coarsening_keeps(lines, i)) {
        const float *h = ring_line(p, HALF, lines->coarse[i]);
#pragma omp simd
        for (ptrdiff_t j = line.swept.first; j < line.swept.last; j++)
            x[j] = smoothed[j] + h[j];
    } else {
        copy_rows(x, smoothed, line.swept);
        add_share(p, lines->coarse[i], lines->forward, x);
        add_share(p, lines->coarse[i] + 1, lines->backward, x);
    }
}

static void finish_line(const pass *p, int i) {
    const grid_line line = p->level->layout.line[i];
    float *x = p->output ? ring_line(p, RESIDUAL, 0) : p->vectors->x + line.origin;
    sweep(p, i, SECOND, SMOOTHING_WEIGHT_OUTER, x, coming_rhs(p, i + 3));
    if (!p->output)
        return;
    double *to = p->output + line.origin;
#pragma omp simd
    for (ptrdiff_t j = line.swept.first; j < line.swept.last; j++)
        to[j] = x[j];
    p->line_dots[i] = dots_over(p->output, p->with, (size_t)(line.origin + line.swept.first),
                                (size_t)(line.origin + line.swept.last));
}

/* Adds the coarse correction to lines [first, last), and smooths. */
static void ascend(const pass *p, int first, int last) {
    const coarsening *lines = &p->level->lines;
    int expanded = lines->coarse[first < 2 ? 0 : first - 2];
    expanded = expanded < 0 ? 0 : expanded;
    for (int t = first - 2; t <= last + 1; t++) {
        if (on_grid(p, t, first - 2, last + 1)) {
            while (expanded <= lines->coarse[t] + 1 && expanded < lines->count)
                expand_line(p, expanded++);
            load_rhs(p, t);
            correct_line(p, t, ring_line(p, FIRST, t));
        }
        if (on_grid(p, t - 1, first - 1, last))
            sweep(p, t - 1, FIRST, SMOOTHING_WEIGHT_INNER, ring_line(p, SECOND, t - 1),
                  p->output ? line_of(p, p->output, sizeof(double), t - 1)
                            : line_of(p, p->vectors->smoothed, sizeof(float), t + 1));
        if (on_grid(p, t - 2, first, last - 1))
            finish_line(p, t - 2);
    }
}

typedef void line_sweeper(const pass *p, int first, int last);

static void run_share(pass p, const grid_layout *split, line_sweeper *over_lines,
                      thread_share own) {
    const line_range lines = thread_lines(split, own);
    p.scratch += (size_t)own.part * CYCLE_SCRATCH_LINES * p.stride;
    p.stride = cycle_scratch_stride(&p.level->layout);
    /* A NaN left by a diverged solve would survive a zero coefficient. */
    if (p.input && over_lines == descend)
        memset(p.scratch, 0, CYCLE_SCRATCH_LINES * p.stride * sizeof(float));
    if (lines.first < lines.last)
        over_lines(&p, lines.first, lines.last);
}

/* Shares the lines of `split` among the threads. */
static void run_pass(const team *t, const pass *p, const grid_layout *split,
                     line_sweeper *over_lines) {
    ON_THREADS(threads_for(p->level->layout.dofs, t->threads),
               run_share(*p, split, over_lines, own));
}

dot_pair TUNED(apply_multigrid)(const team *t, const linear_map *map, const double *x, double *y,
                                const double *with) {
    const multigrid *hierarchy = map->source.hierarchy;
    const int last = hierarchy->count - 1;
    pass passes[MULTIGRID_MAX_LEVELS];
    int l = 0;
    for (; l < last; l++) {
        passes[l] = (pass){&hierarchy->level[l], &map->level[l],
                           l == 0 ? x : NULL,    with,
                           l == 0 ? y : NULL,    map->line_dots,
                           map->scratch,         cycle_scratch_stride(&hierarchy->level[0].layout)};
        run_pass(t, &passes[l], &hierarchy->level[l].half, descend);
    }
    solve_last_level(hierarchy, map->level[last].b, map->level[last].x);
    while (l-- > 0)
        run_pass(t, &passes[l], &hierarchy->level[l].layout, ascend);
    return sum_in_order(map->line_dots, (size_t)hierarchy->level[0].layout.lines);
}
