/* Forward differencing, T += dt w / C, and its stability.
 *
 * In the exponential form each node relaxes towards its neighbours as if they stood still:
 * T += (1 - exp(-dt G / C)) w / G, where G is the sum of its conductances. That is stable for any
 * dt. */
#include "host/assembly/stability.h"
#include "host/krylov/pass.h"
#include "host/solve/march.h"
#include "host/support/text.h"
#include "kernels/memory.h"

typedef struct {
    equations capacity;
    double dt;    /* that `gain` is for */
    double *gain; /* of T, for a unit of w */
    linear_map *map;
} explicit_state;

bool check_stability(march *m, fault *f) {
    const analysis *a = m->asked;
    const schedule *s = &m->schedule;
    double rate = 0;
    if (!(a->theta < 0.5) || a->scheme == SCHEME_EXPONENTIAL)
        return true;
    if (m->solving->plan->traits.has_massless_nodes)
        return REFUSE(f, "/analysis",
                      "A node with no capacitance has a stability limit of 0 s for explicit steps. "
                      "Use a theta of 0.5 or more, or the exponential_forward scheme.");
    if (!fetch_field(m, m->start, m->time, m->field, f) ||
        !fastest_rate(m->solving->eq, (instant){m->time, .temperature = m->field}, &rate, f))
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

bool explicit_open(march *m, fault *f) {
    const equations *eq = m->solving->eq;
    explicit_state *own = m->state = array_new(1, sizeof *own);
    if (!own || !(own->gain = array_new(dof_count(eq->domain), sizeof(double))))
        return OUT_OF_MEMORY(f);
    return equations_init(&own->capacity, eq->domain, eq->traits, eq->threads, f);
}

void explicit_close(march *m) {
    explicit_state *own = m->state;
    equations_free(&own->capacity);
    array_free(own->gain);
    array_free(own);
}

static double diagonal_at(const equations *eq, size_t dof) {
    if (!eq->grid.row_sum) {
        const int k = csr_find(&eq->rows, (int)dof, (int)dof);
        return k < 0 ? 0 : eq->rows.value[k];
    }
    const int line = layout_line_of(eq->grid.layout, dof);
    const stencil_row row =
        stencil_row_at(&eq->grid, line, (int)((ptrdiff_t)dof - eq->grid.layout->line[line].origin));
    return stencil_diagonal(&row);
}

static void set_gains(void *context, size_t first, size_t count) {
    const march *m = context;
    explicit_state *own = m->state;

    for (size_t p = first; p < first + count; p++) {
        const double g =
            m->asked->scheme == SCHEME_EXPONENTIAL ? diagonal_at(m->solving->eq, p) : 0;
        const double capacity = diagonal_at(&own->capacity, p);
        own->gain[p] = g > 0          ? -expm1(-own->dt * g / capacity) / g
                       : capacity > 0 ? own->dt / capacity
                                      : 0;
    }
}

static bool make_gains(march *m, double dt, fault *f) {
    explicit_state *own = m->state;
    backend *be = space_of(m)->be;
    const double *temperature = m->solving->plan->traits.nonlinear ? m->field : NULL;
    own->dt = dt;
    be->ops->map_delete(be, own->map);
    own->map = NULL;
    if (!fetch_field(m, m->start, m->time, m->field, f) ||
        !equations_assemble(&own->capacity,
                            (instant){m->time, 0, 1, temperature, temperature, .lumped = true}, f))
        return false;
    for (size_t k = 0; k < own->capacity.domain->node_runs.count; k++)
        set_gains(m, own->capacity.domain->node_runs.item[k].first,
                  own->capacity.domain->node_runs.item[k].count);
    own->map = be->ops->map_new(be, (map_source){MAP_DIAGONAL, .diagonal = own->gain});
    return backend_healthy(be, f);
}

static bool update_rate(march *m, double time, fault *f) {
    const explicit_state *own = m->state;
    const traits *kind = &m->solving->plan->traits;
    krylov_run *run = &m->solving->solver.run;
    if (!own->map || kind->nonlinear || kind->matrix_varies || kind->load_varies)
        return find_heat_rate(m, time, f);
    recompute_residual(run, run->solution);
    return true;
}

/* The error is half of what the rate at the step's end would have changed. */
bool explicit_step(march *m, double dt, double until, fault *f) {
    const explicit_state *own = m->state;
    const krylov *k = space_of(m);
    const traits *kind = &m->solving->plan->traits;
    linear_solver *s = &m->solving->solver;
    if ((kind->matrix_varies && !kind->nonlinear && !check_stability(m, f)) ||
        !update_rate(m, m->time, f))
        return false;
    if ((dt != own->dt || kind->nonlinear || kind->matrix_varies) && !make_gains(m, dt, f))
        return false;
    map_apply(k, own->map, k->r, m->predictor, no_dots());
    vec_add(k, s->run.solution, m->start, constant(1), m->predictor);
    s->reason = isfinite(s->run.r_norm) ? STOP_TOLERANCE : STOP_DIVERGED;
    if (m->asked->steps.count > 0)
        return true;
    if (!update_rate(m, until, f))
        return false;
    map_apply(k, own->map, k->r, m->scratch, no_dots());
    k->be->ops->combine(k->be, m->scratch, 2,
                        (term[]){{constant(0.5), m->scratch}, {constant(-0.5), m->predictor}});
    return true;
}
