/* The whole error of an answer, from the same problem on other meshes and with other steps. */
#pragma once

#include "host/solve/trial.h"

enum { MOST_LEVELS = 3 };

/* What the estimate could not stand behind, by figure; or NOT_FOUND. */
typedef struct {
    int unsettled;
    int unbounded[2]; /* the heat flows of two fixed temperatures that touch */
    point touching_at;
} estimate_doubts;

/* Solves of one problem, from the coarsest mesh to the finest. */
typedef struct {
    int count, answer;
    trial *level[MOST_LEVELS];
    /* One of those again with shorter steps, or NULL. */
    trial *retimed;
    int varied_level;
    trial *repatched; /* the same one with wider patches in its enclosures, or NULL */
    estimate_doubts doubts;
} mesh_sequence;

void mesh_sequence_free(mesh_sequence *s);

/* Sets the error of the sequence's answer, and its doubts. False when memory is short. */
bool estimate_error(mesh_sequence *s);

/* From another solver's answer on the same mesh. False when memory is short. */
bool inherit_error(const result *from, result *to);

/* What `accuracy` is a share of. */
double flow_scale(const result *r);
double temperature_scale(const result *r);

static inline size_t first_extreme(const domain *d) {
    return d->flow_names.count + d->problem->probes.count;
}
