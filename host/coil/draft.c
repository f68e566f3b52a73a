#include "host/coil/draft.h"

#include "host/solve/trial.h"

#include <stdlib.h>
#include <string.h>

/* In radians. The heat through a plate hardly depends on it. */
static const double draft_arc = 0.7;

drafter *drafter_new(const problem *p, const solve_context *context) {
    drafter *d = calloc(1, sizeof *d);
    if (!d)
        return NULL;
    d->asked = p;
    d->context = context;
    d->tube = *(const finned_tube *)p->model;
    d->tube.mesh =
        (struct tube_mesh){.nodes = -1, .divisions.wall = -1, .arc = draft_arc, .is_draft = true};
    d->tube.warnings.count = 0;
    return d;
}

/* It borrows all that it points to. */
static problem draft_problem(drafter *d) {
    const problem *asked = d->asked;
    problem p = {.document = asked->document,
                 .schema = asked->schema,
                 .model = &d->tube,
                 .analysis = {.initial_temperature.constant = NAN,
                              .end_time = NAN,
                              .theta = NAN,
                              .accuracy = NAN,
                              .max_step = NAN,
                              .snapshot_count = -1},
                 .solver = plain_solver(&asked->solver),
                 .accuracy = NAN,
                 .views = {.level = ROUGH_VIEWS, .cache = asked->views.cache}};
    p.solver.backend = BACKEND_CPU;
    p.solver.time_limit = NAN;
    return p;
}

static draft_figures figures_of(const result *r) {
    draft_figures out = {.heat = r->heat_flow[INSIDE],
                         .metal = r->range,
                         .fin_efficiency = r->own_figures.figure[0].value};
    for (int side = 0; side < SIDES; side++) {
        const field_summary *own = &r->surfaces[side],
                            *averaged = side == INSIDE ? own : &r->regions[FIN_MATERIAL];
        out.area[side] = r->domain->flow_factor * own->measure;
        out.mean[side] = averaged->integral / averaged->measure;
        out.surface[side] = (temperature_range){own->least, own->greatest};
    }
    return out;
}

bool solve_draft(drafter *d, draft_figures *out, fault *f) {
    trial *t = calloc(1, sizeof *t);
    if (!t)
        return OUT_OF_MEMORY(f);
    solve_context quiet = *d->context;
    quiet.watcher.tell = NULL;
    quiet.start = (head_start){0};
    t->is_copy = true;
    t->problem = draft_problem(d);
    const result *r = &t->result;
    bool ok = plan_problem(&t->problem, quiet.available, &t->plan, f) &&
              quiet.solve(&t->plan, &quiet, &t->result, f);
    d->is_cancelled = ok && r->solver.reason == STOP_CANCELLED;
    ok = ok && (result_converged(r) ||
                REFUSE(f, "/model", "The solve of one pitch did not converge (%s).",
                       stop_reason_name(r->solver.reason)));
    if (ok)
        *out = figures_of(r);
    d->warnings.count = 0;
    for (const warning *w = r->warnings.item; w < r->warnings.item + r->warnings.count; w++)
        if (strcmp(w->code, "material_out_of_range") == 0)
            d->warnings.item[d->warnings.count++] = *w;
    trial_free(t);
    return ok;
}

bool adopt_films(finned_tube *tube, const film_report latest[SIDES], const pitch_state *at,
                 fault *f) {
    tube->warnings.count = tube->warnings_of_fluids;
    for (int side = 0; side < SIDES; side++)
        tube->side[side].flow.film = latest[side];
    return set_films(tube, at, &tube->warnings, f);
}
