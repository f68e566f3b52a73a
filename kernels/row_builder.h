/* Building compressed rows of unknown lengths on several threads, each with a part of its own. */
#pragma once

#include "kernels/csr.h"

#include <stddef.h>

typedef struct {
    _Alignas(64) int first, last; /* its rows */
    size_t count, capacity;
    int *column;
    double *value;
    bool failed;
} row_part;

typedef struct {
    int rows, parts;
    int *length;
    row_part *part;
} row_builder;

bool rows_begin(row_builder *b, int rows, int parts);

bool rows_grow(row_part *part, size_t capacity);

/* Room for `more` entries. `usual` is a guess at the part's whole size. */
static inline bool rows_reserve(row_part *part, size_t more, size_t usual) {
    return !part->failed && (part->count + more <= part->capacity ||
                             rows_grow(part, more + (part->capacity ? 2 * part->capacity : usual)));
}

/* Joins the parts, and frees the builder. False when any of them ran short of memory. */
bool rows_finish(row_builder *b, csr *a);
