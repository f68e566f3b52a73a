/* From where the error lies to the next mesh. Each is false when memory is short. */
#pragma once

#include "host/accuracy/estimate.h"
#include "host/mesh/changes.h"

typedef struct {
    double reduction;   /* of the error that is wanted */
    double probe_sag;   /* in K: the most that the field may sag across a cell with a probe */
    double least_split; /* of any cell; below 1, cells may merge */
    double most_growth; /* of the count of cells */
    bool includes_peak; /* the field at a transient's peak counts too */
} grading_goal;

/* Moves and adds lines. `r` is on the present ones, with the cells halved once. `growth` receives
 * that of the count of cells. */
bool regrade_lines(const result *r, grading_goal asked, mesh_changes *changes, double *growth);

/* Adds a round of bisection to a mesh of triangles or tetrahedra. `fine` is on its halves. */
bool mark_edges(const result *coarse, const result *fine, double share, mesh_changes *changes);
