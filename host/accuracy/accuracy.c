#include "host/accuracy/search.h"

#include "host/support/clock.h"

/* With no accuracy given, the first is required. The others are gone for while they are cheap. */
static const double default_accuracy = 1e-3, steady_plane_aim = 1e-5, plane_aim = 3e-4;

static void set_goals(search *s) {
    const problem *p = &s->asked->problem;
    if (p->accuracy > 0) {
        s->aim = s->required = p->accuracy;
        return;
    }
    s->required = default_accuracy;
    s->aim = s->asked->plan.domain.dimension == 3 ? default_accuracy
             : p->analysis.transient              ? plane_aim
                                                  : steady_plane_aim;
}

/* A study may change which edges a body has. */
static bool applies_to(const resolution *found, const domain *d) {
    bool same = true;
    for (int a = 0; d->grid.patch && a < d->dimension; a++) {
        const number_list *lines = &found->changes.lines[a];
        same &=
            lines->count > 0 && lines->item[lines->count - 1] == grid_axis(&d->grid, a)->intervals;
        for (size_t k = 0; same && k < lines->count; k++)
            same = lines->item[k] == floor(lines->item[k]) ||
                   !axis_is_gap(grid_axis(&d->grid, a), (int)lines->item[k]);
    }
    return same;
}

static void warn_of_doubts(const estimate_doubts *doubts, result *r) {
    const domain *d = r->domain;
    if (doubts->unbounded[0] != NOT_FOUND)
        warn(&r->warnings, "unbounded_heat_flow", "/model/boundaries",
             "\"%s\" and \"%s\" hold different temperatures and touch at %s. The heat between them "
             "has no finite limit: it grows with every finer mesh, so their heat flows have no "
             "error "
             "and mean little. Leave a gap between them, or give one a film coefficient.",
             excerpt_of(d->flow_names.item[doubts->unbounded[0]]).text,
             excerpt_of(d->flow_names.item[doubts->unbounded[1]]).text,
             position_in(d, doubts->touching_at).text);
    if (doubts->unsettled == NOT_FOUND)
        return;
    const bool is_flow = (size_t)doubts->unsettled < d->flow_names.count;
    warn(
        &r->warnings, "error_not_settled", "/model",
        "%s%s%s does not settle as the cells are halved, so it has no error that could be trusted. "
        "The cells are far too coarse for a thin layer or a front, or a corner is too singular for "
        "any mesh.",
        is_flow ? "The heat flow of \"" : "A temperature",
        is_flow ? excerpt_of(d->flow_names.item[doubts->unsettled]).text : "", is_flow ? "\"" : "");
}

static void warn_of_shortfall(const search *s, result *r) {
    const whole_error *error = &r->error;
    const bool has_tolerance = !isnan(s->asked->problem.solver.tolerance);
    const double ours =
        error->whole - (are_steps_ours(s) ? 0 : error->part[OF_STEPS]) -
        (has_tolerance && !(s->asked->problem.accuracy > 0) ? error->part[OF_ITERATION] : 0);
    if (ours <= s->required)
        return;
    const bool is_iteration =
        error->part[OF_ITERATION] > fmax(error->part[OF_MESH], error->part[OF_STEPS]);
    warn(&r->warnings, "accuracy_not_reached", "/accuracy",
         "The error is %.2g of the largest heat flow or of the temperature span, where %.2g was "
         "wanted: %s. This is the best answer that was found.",
         error->whole, s->required,
         is_iteration && has_tolerance ? "solver.tolerance is too loose for it"
         : is_iteration                ? "rounding allows no less"
         : error->part[OF_VIEWS] > fmax(error->part[OF_MESH], error->part[OF_STEPS])
             ? "finer view factors would take too much time or memory"
         : s->obstacle ? s->obstacle
                       : "the steps cannot be made short enough");
}

static void charge_whole_time(const search *s, result *r) {
    r->timing.total = clock_seconds() - s->began;
    r->timing.setup = r->timing.total - r->timing.assembly - r->timing.solve;
}

static bool can_estimate(const domain *d) {
    return d->dimension > 0 || d->lumped_nodes.count > 0;
}

/* On the document's own mesh, and with its own steps. */
static bool solve_as_given(search *s, bool estimates) {
    trial *t = s->asked;
    const domain *d = &t->plan.domain;
    if (!s->context->solve(&t->plan, s->context, &t->result, s->f))
        return false;
    if (!estimates || !result_converged(&t->result))
        return true;
    s->obstacle = can_estimate(d) ? NULL : "this kind of model has no cells to compare with others";
    if (can_estimate(d) && (d->grid.patch ? estimate_on_grids(s) : estimate_on_meshes(s)))
        warn_of_doubts(&s->sequence.doubts, &t->result);
    else
        warn(&t->result.warnings, "error_not_estimated", "",
             "The error of the mesh and the steps could not be estimated: %s.",
             s->obstacle ? s->obstacle : "memory is short");
    for (int k = 0; k < MOST_LEVELS; k++)
        s->sequence.level[k] = s->sequence.level[k] == t ? NULL : s->sequence.level[k];
    mesh_sequence_free(&s->sequence);
    charge_whole_time(s, &t->result);
    return !s->has_failed;
}

/* A problem that fails on the first coarse meshes has the document's own mesh to fall back on. */
static bool fall_back(search *s) {
    resolution unchanged = {0};
    search plain = *s;
    result *r = &s->asked->result;
    plain.now = &unchanged;
    s->asked->plan.seconds = clock_seconds() - s->began;
    if (s->has_streamed)
        monitor_tell(&s->context->watcher, (event){.kind = EVENT_RESTART,
                                                   .run = s->context->run,
                                                   .text = "The document's own mesh is taken."});
    const problem asked = s->asked->problem;
    s->asked->problem.accuracy = NAN;
    s->asked->problem.has_no_mesh = false;
    const bool ok = solve_as_given(&plain, true);
    s->asked->problem = asked;
    if (ok && r->error.of_figure)
        warn_of_shortfall(s, r);
    return ok;
}

static bool search_for_accuracy(search *s, trial **t) {
    (s->asked->plan.domain.grid.patch ? search_grids : search_meshes)(s);
    mesh_sequence_free(&s->sequence);
    s->now->is_found = s->best && result_converged(&s->best->result);
    if (s->has_failed) {
        trial_free(s->best);
        return false;
    }
    if (!s->best)
        return fall_back(s);
    result *r = &s->best->result;
    if (result_converged(r)) {
        warn_of_doubts(&s->doubts, r);
        warn_of_shortfall(s, r);
    }
    charge_whole_time(s, r);
    s->best->original = *t;
    *t = s->best;
    return true;
}

bool solve_trial(trial **t, const solve_context *context, resolution *shared, fault *f) {
    const problem *p = &(*t)->problem;
    const domain *d = &(*t)->plan.domain;
    const bool seeks = seeks_accuracy(p) && can_estimate(d);
    resolution own = {0};
    search s = {.asked = *t,
                .context = context,
                .began = clock_seconds() - (*t)->plan.seconds,
                .f = f,
                .now = seeks && shared && (!shared->is_found || applies_to(shared, d)) ? shared
                                                                                       : &own};
    set_goals(&s);
    const bool ok =
        seeks ? search_for_accuracy(&s, t) : solve_as_given(&s, p->wants_error || p->accuracy > 0);
    mesh_changes_free(&own.changes);
    return ok;
}
