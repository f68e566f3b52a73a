/* Solving a problem as it asks: on its own mesh, with an estimate of the error, or to an accuracy.
 */
#pragma once

#include "host/mesh/changes.h"
#include "host/solve/context.h"
#include "host/solve/trial.h"

/* The mesh and the steps that a search has come to. Start with zeros, and free its changes. */
typedef struct {
    mesh_changes changes;
    int refinement;       /* of a mesh that can only be halved as a whole */
    int step_halvings;    /* of given steps */
    double step_accuracy; /* of chosen ones, or 0 */
    int view_level;       /* of the enclosures */
    bool is_found;        /* a later search only adds to it */
    bool is_frozen;       /* a later search takes it as it is */
} resolution;

/* The trial is planned. It may be replaced by another, which owns it. The runs of a study share a
 * resolution; otherwise that is NULL. */
bool solve_trial(trial **t, const solve_context *context, resolution *shared, fault *f);
