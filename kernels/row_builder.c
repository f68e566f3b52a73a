#include "kernels/row_builder.h"

#include "kernels/memory.h"

#include <limits.h>
#include <string.h>

static void free_builder(row_builder *b) {
    for (int k = 0; b->part && k < b->parts; k++) {
        array_free(b->part[k].column);
        array_free(b->part[k].value);
    }
    array_free(b->part);
    array_free(b->length);
}

bool rows_begin(row_builder *b, int rows, int parts) {
    *b = (row_builder){rows, parts, array_new((size_t)rows, sizeof(int)),
                       array_new((size_t)parts, sizeof(row_part))};
    if (!b->length || !b->part) {
        free_builder(b);
        return false;
    }
    for (int k = 0; k < parts; k++)
        b->part[k] = (row_part){.first = (int)((long)rows * k / parts),
                                .last = (int)((long)rows * (k + 1) / parts)};
    return true;
}

bool rows_grow(row_part *part, size_t capacity) {
    int *column = array_unset(capacity, sizeof(int));
    double *value = array_unset(capacity, sizeof(double));
    part->failed = !column || !value;
    if (!part->failed && part->count > 0) {
        memcpy(column, part->column, part->count * sizeof(int));
        memcpy(value, part->value, part->count * sizeof(double));
    }
    array_free(part->column);
    array_free(part->value);
    part->column = column;
    part->value = value;
    part->capacity = capacity;
    return !part->failed;
}

bool rows_finish(row_builder *b, csr *a) {
    size_t entries = 0;
    bool ok = true;
    for (int k = 0; k < b->parts; k++) {
        entries += b->part[k].count;
        ok &= !b->part[k].failed;
    }
    ok = ok && entries <= INT_MAX && csr_init(a, b->rows, (int)entries);
    for (int i = 0; ok && i < b->rows; i++)
        a->start[i + 1] = a->start[i] + b->length[i];
#pragma omp parallel for schedule(static) num_threads(b->parts)
    for (int k = 0; k < b->parts; k++) {
        const row_part *part = &b->part[k];
        if (!ok || part->count == 0)
            continue;
        memcpy(a->column + a->start[part->first], part->column, part->count * sizeof(int));
        memcpy(a->value + a->start[part->first], part->value, part->count * sizeof(double));
    }
    free_builder(b);
    return ok;
}
