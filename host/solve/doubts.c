/* Warnings: of what a document may not mean, and of what a solve has left in doubt. */
#include "host/solve/state.h"

#include "host/models/model.h"

/* Beyond this, the weak coupling along a cell is within a few digits of the rounding in the strong
 * one across it. */
static const double risky_aspect = 1e6;
/* Of the temperature span, and of the gross heat flow. */
static const double notable_error = 1e-3, notable_imbalance = 1e-3;
/* In kelvin, so that a table from 300 K serves at room temperature. */
static const double library_margin = 10;

static void doubt_time(const analysis *a, const varying *v, warning_list *warnings) {
    const char *remedy = v->formula
                             ? "If it is to follow the temperature, write T"
                             : "If its first column is temperature, add \"of\": \"temperature\"";
    if (!(v->depends & OF_TIME) || v->rows == 1)
        return;
    if (!a->transient)
        warn(
            warnings, "time_in_steady_problem", v->pointer,
            "%s depends on time, but the problem is steady, so only its value at t = 0 counts. %s.",
            path_of(v->pointer).text, remedy);
    else if (v->is_assumed && v->at[0] >= a->end_time)
        warn(warnings, "table_past_the_end", v->pointer,
             "%s is read as a table of time, but its rows all lie past the end at %g s. %s.",
             path_of(v->pointer).text, a->end_time, remedy);
}

/* The deposit has no temperature of its own in the model. */
static void doubt_fouling(const domain *d, const surface *s, warning_list *warnings) {
    const condition *c = s->condition;
    const char *what = is_active(c->radiation.emissivity)                       ? "radiation"
                       : dependence(c->convection.coefficient) & OF_TEMPERATURE ? "h"
                                                                                : NULL;
    if (c->fouling > 0 && what)
        warn(warnings, "fouling_bypassed", "/model",
             "\"%s\" is fouled, but its %s goes by the temperature of the body, and not by that of "
             "the deposit's surface. Where the two differ much, model the deposit as a layer.",
             excerpt_of(d->flow_names.item[s->flow]).text, what);
}

void add_warnings_of_document(const domain *d, const solver_options *asked,
                              warning_list *warnings) {
    const problem *p = d->problem;
    if (d->worst_aspect > risky_aspect && !p->changes)
        warn(warnings, "stretched_cells", "/model",
             "Some cells are %.1e times longer than they are wide, so rounding may spoil the "
             "conduction along them. Use cells that are nearer to square.",
             d->worst_aspect);
    if (d->extent > model_of(d)->huge_extent)
        warn(warnings, "huge_body", "/model",
             "The body is %g m across. If its lengths are in millimetres, %s.", d->extent,
             model_of(d)->scale_advice);
    if (*p->cold.pointer)
        warn(warnings, "bare_cold_temperature", p->cold.pointer,
             "%s is %g, which is read as kelvin. If it is in Celsius, write \"%g degC\"; if not, "
             "\"%g K\" silences this.",
             p->cold.pointer, p->cold.value, p->cold.value, p->cold.value);
    for (const varying *v = p->held.varyings; v; v = v->next)
        doubt_time(&p->analysis, v, warnings);
    for (size_t k = 0; k < d->surfaces.count; k++)
        doubt_fouling(d, &d->surfaces.item[k], warnings);
    if (asked->criterion == BY_RELATIVE_RESIDUAL && asked->tolerance >= 1)
        warn(warnings, "tolerance_too_large", "/solver/tolerance",
             "solver.tolerance is %g. It is a share of the right-hand side, and not a temperature, "
             "so almost any first guess meets it. Leave it out.",
             asked->tolerance);
    if (p->analysis.replaces_exponential)
        warn(warnings, "scheme_replaced", "/analysis/scheme",
             "exponential_forward holds heat back over long steps, which error control cannot see, "
             "so the default scheme is taken. Give steps to use it.");
}

static void doubt_convergence(const solve_state *s) {
    static const char *const causes[] = {
        [STOP_ITERATION_LIMIT] = "it reached its limit of iterations",
        [STOP_TIME_LIMIT] = "it reached solver.time_limit",
        [STOP_STAGNATED] = "the residual stopped falling, as it does below what rounding allows",
        [STOP_BREAKDOWN] = "the method broke down",
        [STOP_DIVERGED] = "the method diverged",
        [STOP_CANCELLED] = "it was cancelled",
    };
    result *r = s->result;
    if (r->solver.reason == STOP_UNSTABLE)
        warn(&r->warnings, "unstable_steady_state", "/model",
             "No stable steady state was found. These temperatures balance the heat, but the body "
             "would run away from them: its heating grows with temperature faster than its "
             "cooling. Cool it better, or follow it with a transient.");
    else if (!result_converged(r))
        warn(&r->warnings, "not_converged", "", "The solve did not converge: %s.",
             causes[r->solver.reason]);
    if (r->solver.newton_iterations > 0 && r->solver.reason == STOP_STAGNATED &&
        r->solver.relative_residual > 1e-8)
        warn(&r->warnings, "no_solution_found", "",
             "Newton's method found no solution. There may be none, as in a thermal runaway; or a "
             "property changes too steeply for the cells or the time steps, which must then be "
             "smaller.");
    if (s->solver.operators.chosen.built.shift > 0)
        warn(&r->warnings, "factors_shifted", "",
             "%s broke down on this matrix, and was factored with the diagonal raised by a share "
             "of %.2g.",
             r->solver.preconditioner->title, s->solver.operators.chosen.built.shift);
}

static void doubt_error(const solve_state *s) {
    result *r = s->result;
    const bool is_heat = s->plan->traits.is_thermal;
    const double error = r->solver.error_estimate;
    const temperature_range span = {fmin(r->range.min, s->solver.known.min),
                                    fmax(r->range.max, s->solver.known.max)};
    const bool has_tolerance = result_converged(r) && !isnan(s->settings.choice->options.tolerance);
    if (error > error_allowed(span, notable_error) && !(error <= error_within(&s->solver, 1e-6)))
        warn(&r->warnings, "large_iteration_error", has_tolerance ? "/solver/tolerance" : "",
             "The estimated error is %.3g%s, more than a thousandth of the %.4g%s span.%s", error,
             is_heat ? " K" : "", span.max - span.min, is_heat ? " K temperature" : " solution",
             has_tolerance ? " Lower solver.tolerance, or leave it out." : "");
    if (isnan(error) && r->solver.reason != STOP_CANCELLED)
        warn(&r->warnings, "error_unknown", "",
             "The error could not be estimated, so do not rely on this answer.");
    if (is_heat && r->range.min < -error)
        warn(&r->warnings, "below_absolute_zero", "/model",
             "The lowest temperature, %.6g K, is below absolute zero. Check the signs and sizes of "
             "heat fluxes and sources.",
             r->range.min);
}

static void doubt_balance(const solve_state *s) {
    result *r = s->result;
    const problem *p = r->domain->problem;
    const bool is_exponential = p->analysis.scheme == SCHEME_EXPONENTIAL,
               has_tolerance = !isnan(s->settings.choice->options.tolerance);
    if (s->plan->traits.has_elements && result_converged(r) &&
        r->energy_imbalance > notable_imbalance)
        warn(&r->warnings, "energy_imbalance",
             is_exponential  ? "/analysis/scheme"
             : has_tolerance ? "/solver/tolerance"
                             : "",
             "The heat does not balance: %.2g%% of it is unaccounted for. %s.",
             100 * r->energy_imbalance,
             is_exponential  ? "exponential_forward conserves it only over short steps, so take "
                               "shorter ones or another scheme"
             : has_tolerance ? "Lower solver.tolerance, or leave it out"
             : p->analysis.transient
                 ? "Errors in the last digits add up, over a time that is far longer than some "
                   "part takes to settle. End sooner, or make near-perfect links and films less so"
                 : "The likely cause is rounding, beside a link or a film that is far "
                   "better than the rest. Make that less nearly perfect");
}

static void doubt_thermostats(result *r) {
    const domain *d = r->domain;
    for (size_t k = 0; !d->problem->analysis.transient && k < d->lumped_nodes.count; k++) {
        const thermostat *t = d->lumped_nodes.item[k].thermostat;
        if (t && r->temperature[k] > t->on_below && r->temperature[k] < t->off_above)
            warn(&r->warnings, "thermostat_cycles",
                 at_key(at_index(&(reader){.pointer = "/model/nodes"}, k), "thermostat")->pointer,
                 "The thermostat of \"%s\" goes on and off, so there is no steady state. These "
                 "figures are about its mean, on for %.0f%% of the time. A transient shows the "
                 "cycle.",
                 excerpt_of(d->lumped_nodes.item[k].name).text,
                 100 * property_at(t->duty, &(place){.temperature = r->temperature[k]}));
    }
}

/* Of a transient, only the range of the whole body is known. */
static void doubt_library(result *r, size_t index) {
    const material *m = &r->domain->materials[index];
    const bool transient = r->domain->problem->analysis.transient;
    const temperature_range reached =
        transient ? r->history.passed
                  : (temperature_range){r->regions[index].least, r->regions[index].greatest};
    for (int k = 0; k < LIBRARY_PROPERTIES; k++) {
        const library_property *known = &m->library->property[k];
        const bool is_needed =
                       k == LIBRARY_CONDUCTIVITY || (transient && k == LIBRARY_SPECIFIC_HEAT),
                   is_too_hot = reached.max > known->to + library_margin;
        if (m->is_taken[k] && is_needed &&
            (is_too_hot || reached.min < known->from - library_margin))
            warn(&r->warnings, "material_out_of_range",
                 at_key(&(reader){.pointer = "/model/materials"}, m->name)->pointer,
                 "The library has the %s of %s from %.0f to %.0f K, but %s reaches %.0f K. Beyond "
                 "that "
                 "range the nearest value is taken. Give your own %s for it.",
                 library_keys[k], m->library->name, known->from, known->to,
                 transient ? "the body" : excerpt_of(m->name).text,
                 is_too_hot ? reached.max : reached.min, library_keys[k]);
    }
}

void add_warnings_of_solve(const solve_state *s) {
    doubt_convergence(s);
    doubt_error(s);
    doubt_balance(s);
    doubt_thermostats(s->result);
    const domain *d = s->result->domain;
    for (size_t k = 0; result_converged(s->result) && k < d->material_count; k++)
        if (d->materials[k].library && s->result->regions[k].measure > 0)
            doubt_library(s->result, k);
}
