/* The heat through each boundary since the start, summed by the very rule that steps the energy. So
 * it balances what is stored as closely as the stages were solved.
 *
 * With constant matrices a flow is  A u + b(t).  Then A is applied only once, to the integral of u.
 */
#include "host/solve/integrator.h"

#include "host/krylov/pass.h"
#include "kernels/memory.h"

#include <string.h>

static size_t surface_count(const integrator *m) {
    return m->system->domain->surfaces.count;
}

static void clear(const integrator *m, heat_tally *tally) {
    memset(tally->through, 0, surface_count(m) * sizeof(double));
    *tally = (heat_tally){.through = tally->through};
}

/* `share` is that of the flows alone. */
static void keep_pending(integrator *m, double share) {
    heat_tally *whole = &m->totals.whole, *pending = &m->totals.pending;
    for (size_t k = 0; k < surface_count(m); k++)
        whole->through[k] += share * pending->through[k];
    whole->source += pending->source;
    whole->stored += pending->stored;
    whole->moved += pending->moved;
    clear(m, pending);
}

/* All that the body gains as its fixed nodes jump has come in through those. */
static bool add_first_jump(integrator *m, double sign, fault *f) {
    heat_system *s = m->system;
    double *u = m->state->result->temperature, at_fixed_nodes = 0;
    bool any = false;
    memcpy(m->initial, u, dof_count(s->domain) * sizeof(double));
    for (size_t k = 0; k < s->domain->constraints.count; k++)
        if (sign * (s->dirichlet[k] - u[s->constrained[k]]) > 0) {
            u[s->constrained[k]] = s->dirichlet[k];
            any = true;
        }
    if (any && !s->ops->storage(s, m->initial, u, 0, &m->totals.pending, f))
        return false;
    for (size_t k = 0; k < surface_count(m); k++)
        at_fixed_nodes += m->totals.pending.through[k];
    keep_pending(m, at_fixed_nodes != 0 ? m->totals.pending.stored / at_fixed_nodes : 0);
    return true;
}

bool totals_init(integrator *m, fault *f) {
    heat_totals *t = &m->totals;
    heat_system *s = m->system;
    const size_t dofs = dof_count(s->domain);
    if (!(t->whole.through = array_new(surface_count(m), 2 * sizeof(double))) ||
        (s->uses_datum && !(t->step_start = array_new(dofs, sizeof(double)))))
        return OUT_OF_MEMORY(f);
    t->pending.through = t->whole.through + surface_count(m);
    if (!s->traits.nonlinear && !s->traits.matrix_varies && !m->asked->implicit_explicit) {
        t->integral = s->be->ops->vectors_new(s->be, 1);
        t->pending_integral = s->be->ops->vectors_new(s->be, 1);
    }
    if (!backend_healthy(s->be, f) || !add_first_jump(m, 1, f) || !add_first_jump(m, -1, f))
        return false;
    memcpy(m->initial, m->state->result->temperature, dofs * sizeof(double));
    if (t->step_start)
        memcpy(t->step_start, m->initial, dofs * sizeof(double));
    return true;
}

bool add_to_totals(integrator *m, vector u, double time, double duration, fault *f) {
    heat_totals *t = &m->totals;
    if (duration == 0)
        return true;
    take_loads(&m->loads, time, duration);
    if (t->integral)
        vec_add(space_of(m), t->pending_integral,
                t->has_pending ? t->pending_integral : t->integral, constant(duration), u);
    t->has_pending = true;
    return (t->integral && !m->system->traits.load_varies) ||
           m->system->ops->flows(m->system, t->integral ? NULL : u, time, duration, &t->pending, f);
}

bool settle_totals(integrator *m, double dt, bool step_stands, fault *f) {
    heat_totals *t = &m->totals;
    heat_system *s = m->system;
    t->has_pending = false;
    settle_loads(&m->loads, step_stands);
    if (!step_stands) {
        clear(m, &t->pending);
        return true;
    }
    vector held = t->integral;
    t->integral = t->pending_integral;
    t->pending_integral = held;
    t->throughput += dt * vec_norm(space_of(m), m->rate[m->scheme.stages]);
    if (t->step_start) { /* such energy is known only from one step to the next */
        s->be->ops->fetch(s->be, m->newton.u, m->field);
        if (!s->ops->storage(s, t->step_start, m->field, m->end_load_time, &t->pending, f))
            return false;
        memcpy(t->step_start, m->field, dof_count(s->domain) * sizeof(double));
    }
    keep_pending(m, 1);
    return true;
}

static bool add_linear_flows(integrator *m, fault *f) {
    heat_system *s = m->system;
    heat_tally *pending = &m->totals.pending;
    vec_scale(space_of(m), m->error, constant(1 / m->time), m->totals.integral);
    return s->ops->flows(s, m->error, m->end_load_time, m->time, pending, f) &&
           (!s->traits.load_varies ||
            s->ops->flows(s, NULL, m->end_load_time, -m->time, pending, f));
}

/* Nothing has happened to a body that has kept its temperatures, and rounding is all there is. */
static bool is_at_rest(const integrator *m, double gross) {
    const result *r = m->state->result;
    double moved = 0;
    for (size_t p = 0; p < dof_count(r->domain); p++)
        moved = fmax(moved, fabs(r->temperature[p] - m->initial[p]));
    return gross == 0 ||
           (moved <= 1e-9 * r->range.max && gross <= 1e-9 * m->time * r->rounding_level);
}

bool report_totals(integrator *m, fault *f) {
    heat_system *s = m->system;
    const domain *d = s->domain;
    const heat_tally *whole = &m->totals.whole;
    result *r = m->state->result;
    if ((m->totals.integral && m->time > 0 && !add_linear_flows(m, f)) ||
        (!m->totals.step_start &&
         !s->ops->storage(s, m->initial, r->temperature, m->end_load_time, &m->totals.pending, f)))
        return false;
    keep_pending(m, 1);
    double net = whole->source - whole->stored,
           gross = fabs(whole->source) + fmax(whole->moved, m->totals.throughput);
    for (size_t k = 0; k < surface_count(m); k++) {
        r->history.heat_total[d->surfaces.item[k].flow] += d->flow_factor * whole->through[k];
        net += whole->through[k];
        gross += fabs(whole->through[k]);
    }
    r->history.source_total = d->flow_factor * whole->source;
    r->history.stored_heat = d->flow_factor * whole->stored;
    r->energy_imbalance = is_at_rest(m, gross) ? 0 : fabs(net) / gross;
    return true;
}

void totals_free(heat_totals *totals) {
    array_free(totals->whole.through);
    array_free(totals->step_start);
}
