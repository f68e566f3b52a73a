/* A fin's cell of symmetry, as seen along the tube's axis, which is z. The gas flows along x. */
#pragma once

#include "host/models/tube/tube.h"

/* The angles about the axis over which the fin has one edge. */
typedef struct {
    double from, to;
    double distance, normal; /* of a plate's straight edge: from the axis, and its direction */
    bool is_shared;          /* with the second tube */
} sector;

typedef struct {
    int sectors; /* 0 for a body of revolution */
    sector sector[2];
    /* A staggered plate has no plane of symmetry between two rows. So its cell has a second tube,
     * which is the first turned half round about the middle of the shared edge. */
    int tubes;
    point second_axis;
    double cells_in_pitch; /* how many such cells make one pitch of one tube */
    double reach;          /* of the fin, from the axis */
} fin_outline;

fin_outline outline_of(const finned_tube *tube);

/* False when memory is short. */
bool add_tube_mirrors(const finned_tube *tube, domain *d);
