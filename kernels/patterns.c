#include "kernels/patterns.h"

#include "kernels/memory.h"

#include <limits.h>

void patterns_free(pattern_matrix *a) {
    array_free(a->pattern);
    array_free(a->start);
    array_free(a->offset);
    array_free(a->weight);
    *a = (pattern_matrix){0};
}

/* Returns the row's length. With `rows` NULL, only counts. */
static int expand_row(const pattern_matrix *a, int i, csr *rows, int at) {
    const int p = a->pattern[i], first = at;
    if (p == NO_PATTERN)
        return 0;
    int diagonal = -1;
    double sum = 0;
    for (int entry = a->start[p] * RUN_LENGTH; entry < a->start[p + 1] * RUN_LENGTH; entry++) {
        const int j = i + a->offset[entry / RUN_LENGTH] + entry % RUN_LENGTH;
        const double weight = a->weight[entry / RUN_LENGTH][entry % RUN_LENGTH];
        sum += weight;
        if (weight == 0 || a->pattern[j] == NO_PATTERN)
            continue;
        diagonal = j > i && diagonal < 0 ? at++ : diagonal;
        if (rows) {
            rows->column[at] = j;
            rows->value[at] = -weight;
        }
        at++;
    }
    diagonal = diagonal < 0 ? at++ : diagonal;
    if (rows) {
        rows->column[diagonal] = i;
        rows->value[diagonal] = sum;
    }
    return at - first;
}

bool csr_from_patterns(csr *rows, const pattern_matrix *a) {
    long entries = 0;
    for (int i = 0; i < a->rows; i++)
        entries += expand_row(a, i, NULL, 0);
    *rows = (csr){0};
    if (entries > INT_MAX || !csr_init(rows, a->rows, (int)entries))
        return false;
    for (int i = 0; i < a->rows; i++)
        rows->start[i + 1] = rows->start[i] + expand_row(a, i, rows, rows->start[i]);
    return true;
}
