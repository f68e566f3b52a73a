/* A linear system's matrix and preconditioners, as maps on a back end. The matrix may be replaced;
 * the preconditioners are built when first needed, and kept while it stays near theirs. */
#pragma once

#include "host/assembly/system.h"
#include "host/krylov/method.h"
#include "host/solve/choice.h"

typedef struct {
    preconditioner built, built_transposed;
    linear_map *map, *transposed;
} inverse;

typedef struct {
    krylov *space; /* receives the maps */
    const solver_choice *choice;
    precond_settings settings;
    linear_system system;
    csr converted, transposed;
    surface_exchange transposed_exchange;
    inverse chosen, spare;
    bool is_ready;
    long builds;
    float *diagonal; /* of the matrix that they were built from */
    double total;    /* of its entries */
    int age;         /* in Newton iterations or time steps */
} operators;

/* `may_change` tells that more matrices will follow. Each function is false on a fault. */
bool operators_set(operators *o, linear_system system, bool may_change, fault *f);

bool operators_prepare(operators *o, fault *f);
void operators_drop_preconditioners(operators *o);

/* Makes sure that the host has the matrix's values, which a device may have assembled. */
void operators_retrieve(const operators *o);

/* The strong preconditioner. */
bool operators_strong(operators *o, linear_map **map, fault *f);

/* After the back end is closed. */
void operators_free(operators *o);
