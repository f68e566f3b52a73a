/* An element cut into triangles or tetrahedra, for drawing. Each joins the centres of the cell, of
 * a side and of an edge to a corner, so neighbours meet without a crack. */
#pragma once

#include "host/fem/element.h"

enum { MOST_VERTICES = 27, MOST_SIMPLICES = 48 };

typedef struct {
    int vertices, count;
    point xi[MOST_VERTICES];
    double weight[MOST_VERTICES][MAX_NODES_PER_ELEMENT]; /* of each node, at each vertex */
    int vertex[MOST_SIMPLICES][4];                       /* a triangle has the first three */
} simplices;

/* Fills zeroed ones. */
void cut_into_simplices(element_type type, simplices *cut);
