#include "host/analysis/steady.h"

#include "host/analysis/linear.h"
#include "host/mesh/tube.h"
#include "host/result/figures.h"
#include "host/support/clock.h"
#include "kernels/memory.h"
#include "kernels/threads.h"

/* With no tolerance given, the heat flows are made to balance this well. */
static const double default_imbalance = 5e-7;

/* The uniform temperature at which the body's heat balances: of all uniform fields, the nearest to
 * the answer. */
static double balanced_temperature(const grid_system *s) {
    double load = 0, leak = 0;
#pragma omp simd reduction(+ : load, leak)
    for (size_t p = 0; p < s->layout.slots; p++) {
        load += s->b[p];
        leak += s->a.leak[p];
    }
    return leak > 0 ? load / leak : 0;
}

static void fill_unknowns(const grid_system *s, double value, int threads, double *x) {
    const grid_layout *grid = &s->layout;
#pragma omp parallel num_threads(threads_for(grid->slots, threads))
    {
        const line_range own = thread_lines(grid);
        for (int i = own.first; i < own.last; i++)
            for (int j = grid->line[i].nodes.first; j < grid->line[i].nodes.last; j++)
                x[layout_slot(grid, i, j)] = value;
    }
    set_fixed_nodes(s, false, x);
}

static void measure(const linear_solver *solver, const grid_system *s, result *r) {
    segment_flow flows[TUBE_SEGMENTS] = {{0}};
    r->range = solver->range;
    r->solver.unknowns = r->nodes - (double)s->fixed.count;
    set_fixed_nodes(s, true, r->temperature);
    measure_flows(&r->body, s, r->temperature, flows);
    balance_energy(flows, r);
    measure_tube(flows, r);
}

static bool find_temperatures(linear_solver *solver, const grid_system *s, result *r, fault *f) {
    const solver_options *options = solver->settings.options;
    r->temperature = array_new(s->layout.slots, sizeof(double));
    if (!r->temperature || !layout_copy(&r->layout, &s->layout))
        return OUT_OF_MEMORY(f);
    fill_unknowns(s,
                  isnan(options->initial_guess) ? balanced_temperature(s) : options->initial_guess,
                  (int)options->threads, r->temperature);
    linear_task task = {s->b, r->temperature, {INFINITY, -INFINITY}, &r->residuals};
    for (size_t k = 0; k < s->fixed.count; k++) {
        task.fixed.min = fmin(task.fixed.min, s->fixed.item[k].temperature);
        task.fixed.max = fmax(task.fixed.max, s->fixed.item[k].temperature);
    }
    if (!linear_solve(solver, task, &r->solver, f))
        return false;
    measure(solver, s, r);
    /* Next to a fixed temperature in a good conductor, a microkelvin is a large heat flow. */
    for (int round = 0; round < 2 && isnan(options->tolerance) && result_converged(r) &&
                        r->energy_imbalance > default_imbalance;
         round++) {
        set_fixed_nodes(s, false, r->temperature);
        if (!linear_polish(solver, 0.1 * default_imbalance / r->energy_imbalance, &r->solver, f))
            return false;
        measure(solver, s, r);
    }
    return measure_probes(r) || OUT_OF_MEMORY(f);
}

static void add_warnings(const linear_solver *solver, result *r) {
    static const char *const causes[] = {
        [STOP_ITERATION_LIMIT] = "it reached solver.max_iterations",
        [STOP_TIME_LIMIT] = "it reached solver.time_limit",
        [STOP_STAGNATED] = "the residual stopped falling, as it does below what rounding allows",
        [STOP_BREAKDOWN] = "the method broke down",
        [STOP_DIVERGED] = "the method diverged",
        [STOP_CANCELLED] = "it was cancelled",
    };
    double error = r->solver.error_estimate;
    if (!result_converged(r))
        warn(&r->warnings, "The solve did not converge: %s.", causes[r->solver.reason]);
    if (error > error_allowed(r->range, 1e-3))
        warn(&r->warnings,
             "The estimated error is %.3g K, more than a thousandth of the %.4g K temperature "
             "span.%s",
             error, r->range.max - r->range.min,
             result_converged(r) ? " Lower solver.tolerance, or leave it out." : "");
    if (isnan(error) && r->solver.reason != STOP_CANCELLED)
        warn(&r->warnings, "The error could not be estimated, so do not rely on this answer.");
    if (r->range.min < -error)
        warn(&r->warnings,
             "The lowest temperature, %.6g K, is below absolute zero. Check the signs and sizes of "
             "heat fluxes and sources.",
             r->range.min);
    if (solver->chosen.shift > 0)
        warn(&r->warnings,
             "ILU(0) broke down on this matrix, and was factored with the diagonal raised by a "
             "share of %.2g.",
             solver->chosen.shift);
}

/* The seconds since *mark, which moves on to now. */
static double lap(double *mark) {
    double since = *mark;
    *mark = clock_seconds();
    return *mark - since;
}

bool solve_steady(const problem *p, const plan *planned, solve_settings settings, result *r,
                  fault *f) {
    const solver_options *options = &planned->solver;
    *r = (result){p, .nodes = planned->size.nodes, .elements = planned->size.elements,
                  .condition_number = NAN, .warnings = planned->warnings};
    grid_system system = {0};
    linear_solver solver = {0};
    double mark = clock_seconds();

    bool ok = (tube_body(&p->tube, &r->body) &&
               system_assemble(&r->body, (int)options->threads, &system)) ||
              OUT_OF_MEMORY(f);
    r->timing.assembly = lap(&mark);
    ok = ok && linear_open(&solver, &system.a, settings, f);
    r->timing.setup = lap(&mark);
    ok = ok && find_temperatures(&solver, &system, r, f);
    r->timing.solve = lap(&mark);
    if (ok && p->wants_condition_number && r->solver.reason != STOP_CANCELLED)
        ok = linear_condition_number(&solver, &r->condition_number, f);
    if (ok)
        add_warnings(&solver, r);
    linear_close(&solver);
    system_free(&system);
    return ok;
}
