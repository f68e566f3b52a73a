#pragma once

#include "kernels/strip_matrix.h"

#include <stdint.h>

/* Gives one block to all the strips that have one key. Free the table whatever the outcome. */
bool number_blocks(const uint64_t *key, int strips, block_table *table);
