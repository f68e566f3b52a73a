/* The field at t = 0. A node with no capacitance needs none, and gets only a first guess. */
#include "host/solve/integrator.h"

#include "host/models/model.h"

static bool set_given_field(const solve_state *s, fault *f) {
    const domain *d = s->system->domain;
    const property initial = d->problem->analysis.initial_temperature;
    range_error error = {0};
    fill_nodes(s, initial.constant, NULL);
    for (size_t k = 0; initial.varies && k < d->node_runs.count; k++)
        for (size_t p = d->node_runs.item[k].first, end = p + d->node_runs.item[k].count; p < end;
             p++) {
            const place at = place_at(d, domain_node(d, p), 0, &error);
            s->result->temperature[p] = property_at(initial, &at);
        }
    return in_range(&error, f);
}

/* The copies borrow all that they point to. A solve that is interrupted leaves the transient to
 * find that it is too. */
static bool set_steady_field(const solve_state *s, fault *f) {
    problem steady = *s->plan->domain.problem;
    plan planned = *s->plan;
    result found = {0};
    steady.analysis = (analysis){.theta = NAN};
    steady.wants_system = steady.wants_condition_number = false;
    planned.domain.problem = &steady;
    planned.traits = traits_of_model(&planned.domain);
    solve_settings settings = s->settings;
    settings.choice = &planned.solver;
    settings.watcher.tell = NULL;
    bool ok = choose_solver(&planned.domain, &planned.traits, &s->settings.choice->asked,
                            s->plan->available.cores, &planned.solver, &planned.warnings, f) &&
              analyse(&planned, settings, (head_start){0}, &found, f);
    const stop_reason reason = found.solver.reason;
    ok = ok && (reason == STOP_TOLERANCE || reason == STOP_CANCELLED || reason == STOP_TIME_LIMIT ||
                REFUSE(f, "/analysis/initial_temperature",
                       "analysis.initial_temperature is steady, but no steady state was found at t "
                       "= 0 (%s). Solve that as a problem of its own, to see why.",
                       stop_reason_name(reason)));
    if (ok) {
        fill_nodes(s, 0, found.temperature);
        warn_of_all(&s->result->warnings, &found.warnings);
    }
    result_free(&found);
    return ok;
}

bool set_initial_field(integrator *m, fault *f) {
    heat_system *s = m->system;
    const domain *d = s->domain;
    double *u = m->state->result->temperature;
    bool by_material = false;
    if (!(m->asked->starts_steady ? set_steady_field : set_given_field)(m->state, f))
        return false;
    for (size_t p = 0; p < d->lumped_nodes.count; p++) {
        const lumped_node *node = &d->lumped_nodes.item[p];
        u[p] = isnan(node->initial_temperature) ? u[p] : node->initial_temperature;
        u[p] = is_constrained(d, (int)p) ? s->dirichlet[d->constraint_of[p] - 1]
               : isnan(u[p])             ? room_temperature
                                         : u[p];
    }
    for (size_t k = 0; k < d->material_count; k++)
        by_material |= is_given(d->materials[k].initial_temperature);
    return !by_material || s->ops->start_materials(s, u, f);
}
