/* Forward differencing, E += dt w, with lumped capacities C; and its stability.
 *
 * In the exponential form each node relaxes towards its neighbours as if they stood still:
 * T += (1 - exp(-dt G / C)) w / G, where G is the sum of its conductances. That is stable for any
 * dt. */
#include "host/assembly/stability.h"
#include "host/solve/integrator.h"
#include "host/support/text.h"
#include "kernels/memory.h"

enum { MOST_ROUNDS = 100 };

bool check_stability(integrator *m, fault *f) {
    const analysis *a = m->asked;
    const schedule *s = &m->schedule;
    double rate = 0;
    if (!(a->theta < 0.5) || a->scheme == SCHEME_EXPONENTIAL)
        return true;
    if (m->state->plan->traits.has_massless_nodes)
        return REFUSE(f, "/analysis",
                      "A node with no capacitance has a stability limit of 0 s for explicit steps. "
                      "Use a theta of 0.5 or more, or the exponential_forward scheme.");
    if (!fastest_rate(m->system, m->start, m->time, &rate, f))
        return false;
    m->stability_limit = 2 / ((1 - 2 * a->theta) * rate);
    for (size_t k = s->run + (s->run < a->steps.count && s->done == a->steps.item[s->run].count);
         k < a->steps.count; k++) {
        char pointer[48], when[48] = "";
        if (a->steps.item[k].dt <= m->stability_limit * (1 + 1e-9))
            continue;
        text_format(pointer, sizeof pointer, "/analysis/steps/%zu/dt", k);
        if (m->step > 0)
            text_format(when, sizeof when, " by t = %g s", m->time);
        /* Rounded down, so that the figure can be used as it stands. */
        const double unit = pow(10, floor(log10(m->stability_limit)) - 3);
        return REFUSE(f, pointer,
                      "A step of %g s is past the stability limit, which is %.4g s%s. Use shorter "
                      "steps, or a theta of 0.5 or more.",
                      a->steps.item[k].dt, floor(m->stability_limit * (1 + 1e-9) / unit) * unit,
                      when);
    }
    return true;
}

static bool make_gains(integrator *m, double dt, fault *f) {
    heat_system *s = m->system;
    const domain *d = s->domain;
    const bool relaxes = m->asked->scheme == SCHEME_EXPONENTIAL;
    m->gain_dt = dt;
    if (!scaling_prepare(m, &m->gain, f))
        return false;
    for (int pass = 0; pass <= relaxes; pass++) { /* the diagonal of C, and then of G */
        const linearization wanted = {
            .time = m->start_load_time, .flow_weight = pass, .shift = !pass};
        if (!s->ops->jacobian(s, m->start, wanted, f))
            return false;
        for (size_t k = 0; k < d->node_runs.count; k++)
            for (size_t p = d->node_runs.item[k].first, end = p + d->node_runs.item[k].count;
                 p < end; p++) {
                const double entry = diagonal_entry(&s->matrix, p),
                             capacity = m->field[p] = pass ? m->field[p] : entry;
                m->gain.entry[p] = pass && entry > 0 ? -expm1(-dt * entry / capacity) / entry
                                   : capacity > 0    ? dt / capacity
                                                     : 0;
            }
    }
    return scaling_present(m, &m->gain, f);
}

/* Where capacities vary, u must be moved until each node holds the energy that it has gained, C
 * times its change so far. That is a root in one unknown a node, found by the Illinois method.
 * m->field holds C. */
static bool settle_energy(integrator *m, double time, fault *f) {
    backend *be = m->system->be;
    const size_t length = be->length;
    double *u = m->state->result->temperature, *other = array_new(length, 5 * sizeof(double));
    if (!other)
        return OUT_OF_MEMORY(f);
    double *other_miss = other + length, *last = other + 2 * length,
           *last_miss = other + 3 * length, *gained = other + 4 * length;
    be->ops->fetch(be, m->start, last);
    be->ops->fetch(be, m->newton.u, u);
    for (size_t p = 0; p < length; p++) {
        m->field[p] *= u[p] - last[p];
        other[p] = last[p];
        other_miss[p] = last_miss[p] = -m->field[p];
    }
    bool ok = true, settled = false;
    for (int round = 0; ok && !settled && round < MOST_ROUNDS; round++) {
        ok = m->system->ops->energy(m->system, m->newton.u, time, m->energy, f);
        vec_sum(be, m->load, 1, m->energy, -1, m->start_energy);
        be->ops->fetch(be, m->load, gained);
        settled = true;
        for (size_t p = 0; p < length; p++) {
            const double miss = gained[p] - m->field[p];
            const bool keeps_other = miss * last_miss[p] > 0 && miss * other_miss[p] < 0;
            other[p] = keeps_other ? other[p] : last[p];
            other_miss[p] = keeps_other ? other_miss[p] / 2 : last_miss[p];
            last[p] = u[p];
            last_miss[p] = miss;
            const double move = miss * (u[p] - other[p]) / (other_miss[p] - miss);
            const bool moves = isfinite(move) && fabs(move) > 1e-14 * fabs(u[p]);
            u[p] += moves ? move : 0;
            settled &= !moves;
        }
        be->ops->store(be, u, m->newton.u);
    }
    array_free(other);
    return ok;
}

/* The error is half of what the rate at the step's end would have changed. */
bool explicit_stage(integrator *m, double dt, double until, fault *f) {
    const krylov *k = space_of(m);
    const traits *kind = &m->system->traits;
    const bool varies = kind->nonlinear || kind->matrix_varies;
    if ((kind->matrix_varies && !kind->nonlinear && !check_stability(m, f)) ||
        ((dt != m->gain_dt || varies) && !make_gains(m, dt, f)))
        return false;
    map_apply(k, m->gain.map, m->rate[0], m->error, (fused_dots){.square = RR});
    double square = NAN;
    k->be->ops->read(k->be, RR, 1, &square);
    m->state->solver.reason = isfinite(square) ? STOP_TOLERANCE : STOP_DIVERGED;
    m->newton.eq.time = until;
    vec_add(k, m->newton.u, m->start, constant(1), m->error);
    if (!system_constrain(m->system, until, m->newton.u, f) ||
        (kind->capacity_varies && !settle_energy(m, until, f)) ||
        !find_rate(m, m->newton.u, until, m->rate[1], f))
        return false;
    if (is_controlled(m)) {
        vec_sum(k->be, m->load, 0.5, m->rate[1], -0.5, m->rate[0]);
        map_apply(k, m->gain.map, m->load, m->error, no_dots());
    }
    return true;
}

/* The predicted T is T + (1 - theta) dt v, where v is what the last corrector found. */
bool prepare_partition(integrator *m, double dt, double until, fault *f) {
    const traits *kind = &m->system->traits;
    const double carried = m->step > 0 ? (1 - m->scheme.gamma) * dt / (m->last_theta * m->dt) : 0;
    vec_sum(m->system->be, m->predicted, 1 + carried, m->start, -carried, m->last_predicted);
    const bool changes = dt != m->partition_dt || kind->nonlinear || kind->matrix_varies;
    m->partition_dt = dt;
    m->newton.is_stale |= changes;
    return (!changes || partition_cells(m->system, m->start, m->time, dt,
                                        &m->state->result->history.explicit_cells, f)) &&
           set_explicit_flow(m->system, m->predicted, until, f);
}
