/* A 3-D body with holes and cracks, on a lattice. */
#pragma once

#include "host/mesh/lattice.h"
#include "host/models/model.h"

typedef struct {
    condition condition; /* a boundary's */
    const char *name;
    double min[3], max[3];
} box;

typedef struct {
    point center;
    double radius;
} hole;

typedef struct {
    point from, to;
} crack;

typedef struct {
    double conductivity, spacing, horizon;
    ITEMS(box) boxes, boundaries;
    ITEMS(hole) holes;
    ITEMS(crack) cracks;
} peridynamic_model;

bool describe_lattice(const problem *p, domain *d, fault *f);
bool complete_lattice(domain *d, fault *f);

/* Whether a crack passes between two points. A point on a crack counts as to its left. */
bool crack_between(const peridynamic_model *m, point a, point b);

/* Hands over each pair of nodes that share a face with no crack in it. */
void for_each_face(const domain *d, void (*visit)(void *context, int a, int b), void *context);

/* The operator, and the finite volumes that precondition it. False when memory is short. */
bool assemble_peridynamic(const domain *d, int threads, pattern_matrix *a);
bool assemble_lattice_faces(const domain *d, csr *rows);

extern const system_ops peridynamic_system;
