/* Gmsh files of formats 1 to 4.1, ASCII and binary. Their physical groups are the groups. */
#pragma once

#include "host/formats/mesh_file.h"
#include "host/formats/scanner.h"

bool gmsh_read(scanner s, mesh_file *file);

/* How Gmsh writes an element: node i of ours is its node order[i], or i if that is NULL. */
typedef struct {
    int number, nodes;
    element_type type; /* of first order, where it is of third or higher */
    const int *order;
} gmsh_type;

/* NULL for an unknown one. */
const gmsh_type *gmsh_type_numbered(long number);
