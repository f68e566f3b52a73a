/* From a batch's element arrays to the global ones. A task writes only its own rows, and every task
 * adds to a row in the same order, so the sums do not depend on how the rows are shared. */
#pragma once

#include "kernels/element_loop/batch.h"

LANEWISE bool owns(const loop_task *task, int dof) {
    return dof >= task->first && dof < task->last;
}

LANEWISE bool touches_constraint(const loop_task *task, const element_batch *b, loop_shape s) {
    int any = 0;
    for (int lane = 0; lane < b->count; lane++)
        UNROLLED
    for (int i = 0; i < s.nodes; i++)
        any |= task->form->constraint_of[dof_in(b, s, lane, i)];
    return any != 0;
}

/* Whether node i of every lane can be written at once. */
LANEWISE bool is_contiguous(const loop_task *task, const element_batch *b, loop_shape s, int i) {
    return s.on_grid && b->count == LANES && owns(task, dof_in(b, s, 0, i)) &&
           owns(task, dof_in(b, s, 0, i) + LANES - 1);
}

LANEWISE void scatter_residual(const loop_task *task, element_batch *b, loop_shape s) {
    UNROLLED
    for (int i = 0; i < s.nodes; i++) {
        if (is_contiguous(task, b, s, i)) {
            lanes_add_to(task->residual + dof_in(b, s, 0, i), b->residual[i]);
            continue;
        }
        for (int lane = 0; lane < b->count; lane++) {
            const int dof = dof_in(b, s, lane, i);
            if (owns(task, dof))
                task->residual[dof] += LANE(b->residual[i], lane);
        }
    }
}

OUT_OF_LINE void scatter_reactions(const loop_task *task, element_batch *b, loop_shape s) {
    for (int i = 0; i < s.nodes; i++)
        for (int lane = 0; lane < b->count; lane++) {
            const int dof = dof_in(b, s, lane, i), constraint = task->form->constraint_of[dof];
            if (constraint && owns(task, dof))
                task->pass->reactions[constraint - 1] += LANE(b->residual[i], lane);
        }
}

LANEWISE lanes *symmetric_entry(element_batch *b, loop_shape s, int i, int j) {
    return &b->symmetric[i > j ? i * s.nodes + j : j * s.nodes + i];
}

/* Where each node lies on the grid. */
typedef struct {
    int line[BATCH_NODES], row[BATCH_NODES];
} grid_nodes;

/* Row i of one lane, or of them all. A node stores the couplings to its later neighbours. */
LANEWISE void add_stencil_row(const matrix_target *to, element_batch *b, loop_shape s,
                              const grid_nodes *at, int i, int lane, bool all_lanes) {
    const stencil *a = to->grid;
    const grid_line *line = &a->layout->line[at->line[i]];
    UNROLLED
    for (int j = 0; j < s.nodes; j++) {
        const int di = at->line[j] - at->line[i], dj = at->row[j] - at->row[i];
        const lanes entry = (j == i ? 1.0 : -1.0) * *symmetric_entry(b, s, i, j);
        double *stored = di < 0 || (di == 0 && dj < 0) ? NULL
                         : j == i                      ? a->row_sum
                                                       : stencil_couplings(a, di, dj);
        if (stored && all_lanes)
            lanes_add_to(stored + line->shared + at->row[i], entry);
        else if (stored)
            stored[line->shared + at->row[i]] += LANE(entry, lane);
        if (!b->has_rest)
            continue;
        float *rest = to->whole_grid->rest[1 + di][1 + dj] + line->origin + at->row[i];
        if (all_lanes)
            lanes_add_to_floats(rest, b->rest[i * s.nodes + j]);
        else
            *rest += (float)LANE(b->rest[i * s.nodes + j], lane);
    }
}

LANEWISE void locate_nodes(const loop_task *task, const element_batch *b, loop_shape s, int lane,
                           grid_nodes *at) {
    const grid_layout *grid = task->form->layout;
    UNROLLED
    for (int i = 0; i < s.nodes; i++) {
        const int dof = s.on_grid ? 0 : dof_in(b, s, lane, i);
        at->line[i] = s.on_grid ? b->run->line + corner_line(i) : layout_line_of(grid, (size_t)dof);
        at->row[i] = s.on_grid ? b->run->row + b->k + lane + corner_row(i)
                               : (int)(dof - grid->line[at->line[i]].origin);
    }
}

/* A line that repeats takes its coefficients from the one before. */
OUT_OF_LINE void scatter_lanes_to_stencil(const loop_task *task, element_batch *b, loop_shape s,
                                          int i) {
    for (int lane = 0; lane < b->count; lane++) {
        grid_nodes at;
        locate_nodes(task, b, s, lane, &at);
        if (owns(task, dof_in(b, s, lane, i)) && !task->form->layout->line[at.line[i]].repeats)
            add_stencil_row(task->pass->matrix, b, s, &at, i, lane, false);
    }
}

LANEWISE void scatter_to_stencil(const loop_task *task, element_batch *b, loop_shape s) {
    grid_nodes at;
    if (s.on_grid)
        locate_nodes(task, b, s, 0, &at);
    UNROLLED
    for (int i = 0; i < s.nodes; i++) {
        if (!is_contiguous(task, b, s, i))
            scatter_lanes_to_stencil(task, b, s, i);
        else if (!task->form->layout->line[at.line[i]].repeats)
            add_stencil_row(task->pass->matrix, b, s, &at, i, 0, true);
    }
}

/* The pattern has no entry for a constrained column, so that entry leaves the row's sum too. */
LANEWISE void add_sparse_row(const csr *a, element_batch *b, loop_shape s, int row,
                             const int *position, int i, int lane, bool with_rest) {
    double diagonal = LANE(b->symmetric[i * s.nodes + i], lane), sum = diagonal;
    UNROLLED
    for (int j = 0; j < s.nodes; j++) {
        const double entry = j == i ? 0 : LANE(*symmetric_entry(b, s, i, j), lane),
                     rest = with_rest ? LANE(b->rest[i * s.nodes + j], lane) : 0;
        diagonal -= entry;
        sum += position[j] < 0 ? -entry : rest;
        if (position[j] >= 0)
            a->value[position[j]] += entry + rest;
    }
    a->value[position[i]] += diagonal;
    a->row_sum[row] += sum;
}

LANEWISE void scatter_to_rows(const loop_task *task, element_batch *b, loop_shape s) {
    const matrix_target *to = task->pass->matrix;
    for (int lane = 0; lane < b->count; lane++)
        for (int i = 0; i < s.nodes; i++) {
            const int row = dof_in(b, s, lane, i);
            if (!owns(task, row) || to->rows->start[row] == to->rows->start[row + 1])
                continue;
            const size_t first =
                ((size_t)(b->run->first + b->k + lane) * (size_t)s.nodes + (size_t)i) *
                (size_t)s.nodes;
            int found[BATCH_NODES];
            if (!b->set->position)
                csr_find_all(to->rows, row, b->dof + (b->k + lane) * s.nodes, s.nodes, found);
            const int *position = b->set->position ? b->set->position + first : found;
            add_sparse_row(to->rows, b, s, row, position, i, lane, false);
            if (to->whole_rows)
                add_sparse_row(to->whole_rows, b, s, row, position, i, lane, b->has_rest != 0);
        }
}

/* The point of the stencil of a grid cell's node i where its node j lies. */
LANEWISE int point_between(int i, int j) {
    return STENCIL_CENTRE + (corner_line(j) - corner_line(i)) * stencil_stride(ALONG_LINES) +
           (corner_row(j) - corner_row(i)) * stencil_stride(ALONG_ROWS) +
           (corner_plane(j) - corner_plane(i)) * stencil_stride(ALONG_PLANES);
}

/* Row i of one lane, as add_sparse_row has it. */
LANEWISE void add_strip_row(const loop_task *task, const strip_matrix *a, element_batch *b,
                            loop_shape s, int i, int lane, bool with_rest) {
    const int row = dof_in(b, s, lane, i);
    strip_block *block = block_to_write(a, row / STRIP);
    double sum = LANE(b->symmetric[i * s.nodes + i], lane);
    for (int j = 0; j < s.nodes; j++) {
        const int column = dof_in(b, s, lane, j);
        const double entry = j == i ? 0 : LANE(*symmetric_entry(b, s, i, j), lane),
                     rest = with_rest ? LANE(b->rest[i * s.nodes + j], lane) : 0;
        const bool is_free = !is_constrained_dof(task->form, column);
        sum += is_free ? rest : -entry;
        if (is_free && j != i)
            block->entry[s.on_grid ? point_between(i, j) : stencil_point(a->layout, row, column)]
                        [row % STRIP] += entry + rest;
    }
    block->entry[STENCIL_CENTRE][row % STRIP] += sum;
}

OUT_OF_LINE void scatter_lanes_to_strips(const loop_task *task, element_batch *b, loop_shape s,
                                         int i) {
    const matrix_target *to = task->pass->matrix;
    for (int lane = 0; lane < b->count; lane++) {
        const int row = dof_in(b, s, lane, i);
        if (!owns(task, row) || is_constrained_dof(task->form, row) ||
            !block_to_write(to->strips, row / STRIP))
            continue;
        add_strip_row(task, to->strips, b, s, i, lane, false);
        if (to->whole_strips)
            add_strip_row(task, to->whole_strips, b, s, i, lane, b->has_rest != 0);
    }
}

/* Row i of the lanes from `first` up to `last`, which lie in one strip and meet no constraint. */
LANEWISE void add_strip_rows(const strip_matrix *a, element_batch *b, loop_shape s, int i,
                             int first, int last, bool with_rest) {
    const int row = dof_in(b, s, first, i), shift = row % STRIP - first;
    strip_block *block = block_to_write(a, row / STRIP);
    lanes sum = b->symmetric[i * s.nodes + i];
    for (int j = 0; block && with_rest && j < s.nodes; j++)
        sum += b->rest[i * s.nodes + j];
    for (int j = 0; block && j < s.nodes; j++) {
        const lanes entry = j == i      ? sum
                            : with_rest ? *symmetric_entry(b, s, i, j) + b->rest[i * s.nodes + j]
                                        : *symmetric_entry(b, s, i, j);
        double *stored = block->entry[point_between(i, j)];
        if (last - first == LANES)
            lanes_add_to(stored + shift, entry);
        else
            for (int lane = first; lane < last; lane++)
                stored[shift + lane] += LANE(entry, lane);
    }
}

LANEWISE void scatter_to_strips(const loop_task *task, element_batch *b, loop_shape s) {
    const matrix_target *to = task->pass->matrix;
    const bool is_free = s.on_grid && !(task->form->constraints && touches_constraint(task, b, s));
    for (int i = 0; i < s.nodes; i++) {
        const int row = dof_in(b, s, 0, i);
        if (!is_free || !owns(task, row) || !owns(task, row + b->count - 1)) {
            scatter_lanes_to_strips(task, b, s, i);
            continue;
        }
        for (int first = 0, last = STRIP - row % STRIP; first < b->count;
             first = last, last += STRIP) {
            last = last < b->count ? last : b->count;
            add_strip_rows(to->strips, b, s, i, first, last, false);
            if (to->whole_strips)
                add_strip_rows(to->whole_strips, b, s, i, first, last, b->has_rest != 0);
        }
    }
}

LANEWISE void scatter_matrix(const loop_task *task, element_batch *b, loop_shape s) {
    const int entries = s.nodes * s.nodes;
    if (!s.only && task->element_matrices) {
        for (int c = 0; c < b->count * entries; c++)
            task->element_matrices[b->k * entries + c] =
                LANE(*symmetric_entry(b, s, c % entries / s.nodes, c % s.nodes), c / entries);
    } else if (s.dimension < 3 && task->pass->matrix->grid) {
        scatter_to_stencil(task, b, s);
    } else if ((!s.only || s.dimension + (s.only == ON_FACES) == 3) && task->pass->matrix->strips) {
        scatter_to_strips(task, b, s);
    } else if (!s.on_grid) {
        scatter_to_rows(task, b, s);
    }
}
