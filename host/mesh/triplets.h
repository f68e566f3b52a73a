/* A sparse matrix as a list of entries, in any order. */
#pragma once

#include "host/support/list.h"
#include "kernels/csr.h"

typedef struct {
    int row, column;
    double value;
} triplet;

typedef LIST(triplet) triplet_list;

/* Entries in one place are added, and each row's are in no order. False when memory is short. */
bool csr_from_triplets(csr *a, int rows, const triplet_list *entries);
