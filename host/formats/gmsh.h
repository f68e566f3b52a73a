/* Gmsh files of versions 2.2 and 4.1, ASCII and binary, as far as a 2-D body needs them. */
#pragma once

#include "host/support/fault.h"
#include "host/support/list.h"

typedef struct {
    double x, y, z;
    long tag;
} gmsh_node;

/* A line, a triangle or a quadrilateral, by its corners. */
typedef struct {
    int node[4]; /* indices into `nodes`; -1 past the last */
    int entity;  /* an index into `entities` */
    long tag;
} gmsh_element;

/* Elements that are in the same physical groups. */
typedef struct {
    int dimension;
    long tag;
    size_t first_group, groups; /* in `group_tags` */
} gmsh_entity;

typedef struct {
    int dimension;
    long tag;
    char name[256];
} gmsh_name;

typedef struct {
    LIST(gmsh_node) nodes;
    LIST(gmsh_element) lines, cells;
    LIST(gmsh_entity) entities;
    LIST(long) group_tags;
    LIST(gmsh_name) names;
    size_t curved_cells; /* of higher order */
} gmsh_file;

/* Free the file whatever the outcome. */
bool gmsh_read(const char *data, size_t length, const char *pointer, gmsh_file *file, fault *f);
void gmsh_free(gmsh_file *file);
