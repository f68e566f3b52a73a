/* One pitch of a tube, steady, on a few cells of second order. */
#pragma once

#include "host/models/tube/tube.h"
#include "host/solve/context.h"

typedef struct {
    double heat;                     /* into the bore */
    double area[SIDES], mean[SIDES]; /* the second of the bore, and of the fin */
    temperature_range surface[SIDES], metal;
    double fin_efficiency;
} draft_figures;

typedef struct {
    const problem *asked;
    const solve_context *context;
    finned_tube tube;      /* a copy, whose films the caller sets */
    warning_list warnings; /* of the latest draft's materials */
    bool is_cancelled;
} drafter;

/* NULL when memory is short; otherwise free it. */
drafter *drafter_new(const problem *p, const solve_context *context);

/* A draft that does not converge is a fault too. */
bool solve_draft(drafter *d, draft_figures *out, fault *f);

/* Gives the document's tube the films of a state, and their warnings in place of the first guess's.
 */
bool adopt_films(finned_tube *tube, const film_report latest[SIDES], const pitch_state *at,
                 fault *f);

/* host/coil/rating.c */
bool rate_coil(problem *p, drafter *d, fault *f);
