#include "kernels/cpu/sliced_rows.h"

#include "kernels/threads.h"

static const double most_padding = 1.35;

static bool is_left_out(const csr *a, int row, int k) {
    return a->row_sum && a->column[k] == row;
}

bool measure_slices(const csr *a, sliced_rows *s) {
    const size_t slices = row_slices(a->rows);
    for (size_t slice = 0; slice < slices; slice++) {
        int width = 0;
        for (int i = (int)slice * ROW_SLICE; i < (int)(slice + 1) * ROW_SLICE; i++) {
            const int length = a->start[i + 1] - a->start[i];
            if (length > width)
                width = length - (a->row_sum && csr_find(a, i, i) >= 0);
        }
        s->start[slice + 1] = s->start[slice] + (size_t)width;
    }
    return (double)s->start[slices] * ROW_SLICE <= most_padding * a->start[a->rows];
}

/* The padding is zeros in the row's own column. */
void fill_slices(const csr *a, bool with_columns, int threads, const sliced_rows *s) {
    const int rows = (int)row_slices(a->rows) * ROW_SLICE;
#pragma omp parallel for schedule(static) num_threads(threads_for((size_t)rows, threads))
    for (int i = 0; i < rows; i++) {
        size_t at = s->start[i / ROW_SLICE] * ROW_SLICE + (size_t)i % ROW_SLICE;
        for (int k = a->start[i]; k < a->start[i + 1]; k++) {
            if (is_left_out(a, i, k))
                continue;
            if (with_columns)
                s->column[at] = a->column[k];
            s->value[at] = a->value[k];
            at += ROW_SLICE;
        }
        for (; with_columns && at < s->start[i / ROW_SLICE + 1] * ROW_SLICE; at += ROW_SLICE)
            s->column[at] = i;
    }
}
