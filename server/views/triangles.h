/* What is drawn of a solid: its surface, or a cut through it. */
#pragma once

#include "server/views/body.h"

#include <stdio.h>

typedef struct {
    LIST(point) points;
    number_list values; /* at each point */
    index_list corners; /* three for each triangle */
    index_list tags;    /* of each triangle */
    bool failed;        /* for want of memory */
} triangle_list;

/* Returns its index. */
int add_vertex(triangle_list *t, point at, double value);
/* A triangle or a quadrilateral of either order, on those vertices. */
void add_polygon(triangle_list *t, element_type type, const int *vertices, int tag);
void triangles_free(triangle_list *t);

/* The sides that only one cell has, tagged with its material. */
void find_surface(const drawn_body *body, triangle_list *t);
/* Where normal . x = offset. */
void find_cut(const drawn_body *body, point normal, double offset, triangle_list *t);

/* Each writes members of a JSON object, in base64. Floats are measured from `origin` and `base`. */
void write_geometry(const triangle_list *t, point origin, FILE *out);
void write_vertex_values(const triangle_list *t, double base, FILE *out);
