/* A steady problem on one back end. */
#include "host/solve/figures.h"
#include "host/solve/newton.h"

/* With no tolerance given, the heat flows are made to balance this well. */
static const double default_imbalance = 5e-7;
/* Below the first, a tangent of T^4 is nearly flat, and would anchor nothing. */
static const double coldest_start = 50, room_temperature = 300;

static const instant steady = {.flow_weight = 1};

static double sum_of(const double *values, ptrdiff_t count) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (ptrdiff_t k = 0; k < count; k++)
        sum += values[k];
    return sum;
}

/* The uniform temperature at which the body's heat balances: of all uniform fields, the nearest to
 * the answer. */
static double balanced_temperature(const equations *eq) {
    const grid_layout *grid = eq->grid.layout;
    const double load = sum_of(eq->b, (ptrdiff_t)dof_count(eq->domain));
    double row_sum = grid ? 0 : sum_of(eq->rows.row_sum, eq->rows.rows), on_line = 0;
    for (int i = 0; grid && i < grid->lines; row_sum += on_line, i++) {
        const grid_line *line = &grid->line[i];
        if (!line->repeats)
            on_line = sum_of(eq->grid.row_sum + line->shared + line->nodes.first,
                             line->nodes.last - line->nodes.first);
    }
    return row_sum > 0 ? load / row_sum : 0;
}

static void guess(const solving *s) {
    const traits *kind = &s->plan->traits;
    double value = s->settings.choice->options.initial_guess;
    if (isnan(value) && !kind->nonlinear && kind->has_elements)
        value = balanced_temperature(s->eq);
    else if (isnan(value))
        value = kind->least <= kind->most ? (kind->least + kind->most) / 2 : room_temperature;
    /* Properties may mean nothing outside the temperatures that the document names. */
    if (kind->nonlinear)
        value = fmax(fmin(value, fmax(kind->most, room_temperature)),
                     kind->least <= kind->most && !kind->radiates ? kind->least : coldest_start);
    fill_unknowns(s, value, s->start.guess);
}

static bool measure(solving *s, fault *f) {
    result *r = s->result;
    r->solver = linear_report(&s->solver);
    set_fixed_nodes(s->eq, true, r->temperature);
    return measure_result(s->eq, steady, r, f);
}

static bool reach(solving *s, newton *n, goal aim, fault *f) {
    set_fixed_nodes(s->eq, false, s->result->temperature);
    return n ? newton_solve(n, aim, f)
             : linear_reach(&s->solver, aim, f) && linear_collect(&s->solver, aim, f);
}

/* Next to a fixed temperature in a good conductor, a microkelvin is a large heat flow. */
static bool reach_and_balance(solving *s, newton *n, fault *f) {
    const goal aim = goal_of(&s->settings.choice->options);
    const result *r = s->result;
    const bool must_balance = !isnan(aim.accuracy) && s->plan->traits.has_elements;
    bool ok = reach(s, n, aim, f) && measure(s, f);
    for (int round = 0; ok && must_balance && round < 2 && result_converged(r) &&
                        r->energy_imbalance > default_imbalance;
         round++) {
        ok = reach(s, n,
                   (goal){0.1 * default_imbalance / r->energy_imbalance * s->solver.run.residual,
                          aim.accuracy},
                   f);
        if (s->solver.run.residual <= aim.tolerance && linear_is_accurate(&s->solver, aim))
            s->solver.reason = STOP_TOLERANCE;
        ok = ok && measure(s, f);
    }
    return ok;
}

static bool solve_nonlinear(solving *s, fault *f) {
    newton n;
    guess(s);
    bool ok = newton_init(&n, s, f) && open_solver(s, f);
    n.now = steady;
    ok = ok && reach_and_balance(s, &n, f);
    s->result->solver.newton_iterations = n.iterations;
    newton_free(&n);
    return ok;
}

bool solve_steady(solving *s, fault *f) {
    if (s->plan->traits.nonlinear)
        return solve_nonlinear(s, f);
    const bool is_assembled = s->eq->grid.row_sum || s->eq->rows.start;
    if ((!is_assembled || s->settings.choice->by_elements) && !assemble_at(s, steady, f))
        return false;
    guess(s);
    if (!open_solver(s, f) || !present_matrix(s, f) || !operators_prepare(&s->solver.operators, f))
        return false;
    charge_time(s, &s->result->timing.setup);
    krylov_begin(&s->solver.run);
    return reach_and_balance(s, NULL, f);
}
