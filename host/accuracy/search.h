/* What the passes of a search for an accuracy share. */
#pragma once

#include "host/accuracy/accuracy.h"
#include "host/accuracy/estimate.h"

typedef struct {
    trial *asked;
    const solve_context *context;
    resolution *now;
    /* It goes for the first while that is cheap, and for the second up to its limits. */
    double aim, required;
    double began;
    long passes;
    bool has_streamed;

    mesh_sequence sequence; /* of the pass at hand */
    trial *best;            /* the answer of the latest pass that ended */
    estimate_doubts doubts; /* of that */
    const char *obstacle;   /* why it stopped short, or NULL */
    bool has_failed;        /* for want of memory, which `f` says */
    fault *f;
} search;

/* host/accuracy/pass.c. Each that returns a bool is false when the search must end. */

/* Solves one level of the sequence, with the cells halved so many times. The answer's level is
 * solved as the document says, and is streamed. */
bool solve_level(search *s, int level, int refinement, bool is_answer);
/* Solves a level again with shorter steps, and with wider patches, where it has those. */
bool solve_variations(search *s, int level);
/* Estimates the error of one level, as the answer. */
bool judge_pass(search *s, int answer);
/* Tells of that answer, keeps it as the best, and clears the sequence. */
void end_pass(search *s);
/* Whether the steps or the view factors had too much of the error, and are now finer. */
bool refine_steps_and_views(search *s, const whole_error *error);
/* What the mesh's part of an error must come to, if the whole is to be `target`. */
double allowance_of_mesh(const search *s, const whole_error *error, double target);
bool out_of_memory(search *s);

/* The most nodes that time and memory allow a level, judging by one that was solved. */
double most_nodes(const search *s, const trial *solved);

/* Steps that the document sets stay as they are, unless it asks for an accuracy too. */
static inline bool are_steps_ours(const search *s) {
    const problem *p = &s->asked->problem;
    return p->accuracy > 0 || (p->analysis.steps.count == 0 && isnan(p->analysis.accuracy));
}

static inline bool stop_short(search *s, const char *obstacle) {
    s->obstacle = s->obstacle ? s->obstacle : obstacle;
    return false;
}

/* The searches, and the estimates for a mesh that stays as it is. For those, the trial that was
 * asked for is solved already. */
void search_grids(search *s);
void search_meshes(search *s);
bool estimate_on_grids(search *s);
bool estimate_on_meshes(search *s);

#define PAST_THE_SIZE "a finer mesh would take too much time or memory"
#define NO_PROGRESS "finer meshes no longer make it smaller"
