#include "kernels/csr.h"

#include "kernels/memory.h"

#include <limits.h>

bool csr_init(csr *a, int rows, int entries) {
    *a = (csr){.rows = rows,
               .start = array_new((size_t)rows + 1, sizeof(int)),
               .column = array_unset((size_t)entries, sizeof(int)),
               .value = array_unset((size_t)entries, sizeof(double))};
    if (a->start && a->column && a->value)
        return true;
    csr_free(a);
    return false;
}

void csr_free(csr *a) {
    array_free(a->start);
    array_free(a->column);
    array_free(a->value);
    array_free(a->row_sum);
    *a = (csr){0};
}

bool csr_transpose_oblong(csr *transpose, const csr *a, int columns) {
    int entries = a->start[a->rows];
    if (!csr_init(transpose, columns, entries))
        return false;
    /* start[j] begins as the end of row j and is counted down as the row fills from the back. */
    int *start = transpose->start;
    for (int k = 0; k < entries; k++)
        start[a->column[k]]++;
    for (int j = 0; j < columns; j++)
        start[j + 1] += start[j];
    for (int i = a->rows - 1; i >= 0; i--)
        for (int k = a->start[i]; k < a->start[i + 1]; k++) {
            int to = --start[a->column[k]];
            transpose->column[to] = i;
            transpose->value[to] = a->value[k];
        }
    return true;
}

bool csr_transpose(csr *transpose, const csr *a) {
    return csr_transpose_oblong(transpose, a, a->rows);
}

bool csr_symmetric_part(csr *part, const csr *a) {
    csr t = {0};
    const bool ok = a->start[a->rows] <= INT_MAX / 2 && csr_transpose(&t, a) &&
                    csr_init(part, a->rows, 2 * a->start[a->rows]);
    for (int i = 0, to = 0; ok && i < a->rows; part->start[++i] = to)
        for (int k = a->start[i], l = t.start[i]; k < a->start[i + 1] || l < t.start[i + 1]; to++) {
            const int own = k < a->start[i + 1] ? a->column[k] : INT_MAX,
                      mirrored = l < t.start[i + 1] ? t.column[l] : INT_MAX;
            part->column[to] = own < mirrored ? own : mirrored;
            part->value[to] =
                ((own <= mirrored ? a->value[k++] : 0) + (mirrored <= own ? t.value[l++] : 0)) / 2;
        }
    csr_free(&t);
    return ok;
}
