/* How a mesh differs from the one that its document describes. These hold no coordinates, so they
 * still apply when a study moves the body's edges. */
#pragma once

#include "host/mesh/domain.h"

#include <stdlib.h>

enum { END_OF_ROUND = -1 };

typedef struct mesh_changes {
    /* Of a grid, along each of the problem's axes: the edges of its elements, each as the number of
     * an interval plus the share of that which lies before it. */
    number_list lines[MAX_DIMENSION];

    /* Of a mesh file. */
    bool raises_order;
    /* The edges to be bisected, by their middle nodes, in rounds. Nodes are numbered as in the
     * file, and then as they are made. */
    index_list bisected;
} mesh_changes;

/* Each of these is false when memory is short. */

/* host/mesh/grading.c */
/* Sets the lines to those of the domain's grid, with its cells halved so many times. */
bool lines_of_grid(const domain *d, int refinement, mesh_changes *changes);
/* Makes an interval of each element between the problem's lines, and refines that. */
bool grade_grid(domain *d);

/* host/mesh/bisection.c, for second-order triangles and tetrahedra */
bool bisect_edges(domain *d, const index_list *rounds);

static inline void mesh_changes_free(mesh_changes *changes) {
    for (int a = 0; a < MAX_DIMENSION; a++)
        free(changes->lines[a].item);
    free(changes->bisected.item);
    *changes = (mesh_changes){0};
}
