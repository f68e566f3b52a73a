/* Seeded systems of awkward shapes, for holding one back end against another. */
#pragma once

#include "host/models/tube/tube.h"
#include "host/support/random.h"

/* A steady problem, assembled. Do not move it, and free it whatever the outcome. */
typedef struct {
    problem problem;
    domain domain;
    heat_system system; /* on a CPU back end of its own */
    double *b;
} fixture;

bool fixture_assemble(fixture *s, fault *f); /* once its problem is there */
bool fixture_from_text(const char *document, fixture *s, fault *f);
void fixture_free(fixture *s);

/* A finned tube with these cells, cooled inside, and with its outside fixed or heated. */
bool fixture_tube(struct tube_divisions cells, bool fixed_outside, fixture *s, fault *f);

/* A peridynamic plate with a hole and a crack, so many nodes long. */
bool fixture_plate(int length, fixture *s, fault *f);

/* A solid with two fins, a thin layer and a fixed face, so many cells long. */
bool fixture_heat_sink(int cells, int order, fixture *s, fault *f);

/* A transient with every term of a body, so many cells across. */
typedef enum {
    WITH_RECTANGLES,
    WITH_CONTROL_VOLUMES,
    WITH_LISTED_CELLS,
    WITH_SOLID_GRID,
    WITH_SECOND_ORDER,
    FIXTURE_KINDS
} fixture_kind;
bool fixture_nonlinear(fixture_kind kind, int cells, fixture *s, fault *f);

/* A nonsymmetric matrix with a dominant diagonal and rows of very different lengths. */
bool fixture_sparse(int rows, uint64_t seed, csr *a);

/* A square lattice of random conductances, each of whose nodes leaks a little. */
bool fixture_lattice(int side, uint64_t seed, csr *a);
