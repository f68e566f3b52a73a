/* The films of one tube, by fixed-point iteration on the temperatures of its metal. */
#include "host/coil/coil.h"
#include "host/coil/draft.h"
#include "host/support/clock.h"

#include <stdlib.h>

enum { MOST_DRAFTS = 30 };
/* Of h. */
static const double settled = 1e-6;

static bool iterate(drafter *d, pitch_state *at, draft_figures *found, fault *f) {
    const tube_side *sides = d->tube.side;
    for (int k = 0; k < MOST_DRAFTS; k++) {
        const double before[SIDES] = {sides[INSIDE].flow.film.h, sides[OUTSIDE].flow.film.h};
        if (!solve_draft(d, found, f))
            return false;
        at->metal[INSIDE] = found->mean[INSIDE];
        at->metal[OUTSIDE] = found->mean[OUTSIDE];
        if (!set_films(&d->tube, at, NULL, f))
            return false;
        if (fabs(sides[INSIDE].flow.film.h - before[INSIDE]) <= settled * before[INSIDE] &&
            fabs(sides[OUTSIDE].flow.film.h - before[OUTSIDE]) <= settled * before[OUTSIDE])
            return true;
    }
    return REFUSE(f, "/model", "They still change after %d solves.", MOST_DRAFTS);
}

/* If the problem itself is at fault, its own solve will say so. */
static bool settle_tube(finned_tube *tube, drafter *d, fault *f) {
    pitch_state at = inlet_state(tube);
    draft_figures found;
    if (!iterate(d, &at, &found, f)) {
        if (!d->is_cancelled)
            warn(&tube->warnings, "films_not_settled", "/model",
                 "The film coefficients go by a guess of the wall's temperature, as its steady "
                 "state was not found. %s",
                 f->detail);
        return f->kind == FAULT_BAD_PROBLEM;
    }
    if (!adopt_films(
            tube, (film_report[]){d->tube.side[INSIDE].flow.film, d->tube.side[OUTSIDE].flow.film},
            &at, f))
        return false;
    for (int side = 0; side < SIDES; side++) {
        const tube_flow *flow = &tube->side[side].flow;
        doubt_wall(tube, side, at.fluid[side], found.surface[side].min, &tube->warnings);
        doubt_wall(tube, side, at.fluid[side], found.surface[side].max, &tube->warnings);
        doubt_pressure_drop(tube, side,
                            flow->film.pressure_drop * (side == INSIDE ? flow->length : 1),
                            &tube->warnings);
    }
    return true;
}

static bool settle_flows(problem *p, const solve_context *context, fault *f) {
    finned_tube *tube = p->schema->has_rating ? p->model : NULL;
    if (!tube || !(has_flow(&tube->side[INSIDE]) || has_flow(&tube->side[OUTSIDE])))
        return true;
    drafter *d = drafter_new(p, context);
    const bool ok =
        (d || OUT_OF_MEMORY(f)) &&
        (p->study.rating.present ? rate_coil(p, d, f) || d->is_cancelled : settle_tube(tube, d, f));
    free(d);
    return ok;
}

/* A study's runs settle their own, unless they share one system. */
bool plan_with_flows(problem *p, const solve_context *context, plan *out, fault *f) {
    const double start = clock_seconds();
    const bool is_left_to_runs = p->study.present && p->study.type != STUDY_COMPARE,
               ok = (is_left_to_runs || settle_flows(p, context, f)) &&
                    plan_problem(p, context->available, out, f);
    out->seconds = clock_seconds() - start;
    return ok;
}
