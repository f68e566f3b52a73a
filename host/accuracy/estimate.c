/* Each figure's error is the rest of a geometric series, whose ratio is the one observed between
 * the levels. That holds at singular corners too, where the ratio is far above the textbook's. */
#include "host/accuracy/estimate.h"

#include "host/accuracy/local_error.h"
#include "kernels/memory.h"

#include <float.h>

/* Roache's (1994) factor of safety is 1.25 for three meshes, given a clean order. */
static const double safety = 1.5;
/* Past the first of these ratios a series says little. A figure that changes little by chance gives
 * any ratio, so small changes are held to the second. */
static const double unsettled_ratio = 0.9, chance_ratio = 0.55;
/* With two levels, the finer's error as a share of their difference, at the edge of a fixed
 * temperature: when the order was raised, and when the cells or the steps were halved. */
static const double rest_of_raised = 0.8, rest_of_halved = 1.2;

/* Of the noise from counting rays. */
static const double deviations = 2;

void mesh_sequence_free(mesh_sequence *s) {
    for (int k = 0; k < MOST_LEVELS; k++)
        trial_free(s->level[k]);
    trial_free(s->retimed);
    trial_free(s->repatched);
    *s = (mesh_sequence){0};
}

static double figure_of(const result *r, size_t k) {
    const size_t flows = r->domain->flow_names.count, extremes = first_extreme(r->domain);
    const double extreme[EXTREMES] = {r->range.min, r->range.max, r->history.peak.temperature};
    return k < flows      ? r->heat_flow[k]
           : k < extremes ? r->probe_temperature[k - flows]
                          : extreme[k - extremes];
}

/* A transient may end with no span and no flow, so some of what it passed through counts. */
double temperature_scale(const result *r) {
    const temperature_range passed = r->history.passed;
    return fmax(fmax(r->range.max - r->range.min, 0.1 * (passed.max - passed.min)),
                1e-7 * fabs(r->range.max) + DBL_MIN);
}

/* The size of what cancels in the flows, if that shows in them. Beside very thin cells it is huge,
 * and yet flows that balance have lost nothing to it. */
static double cancellation(const result *r) {
    const double noise =
        r->rounding_level * (r->solver.error_estimate / r->range.max + 64 * DBL_EPSILON);
    const bool balances = !r->domain->problem->analysis.transient && r->energy_imbalance > 0 &&
                          r->energy_imbalance < 1e-4;
    return balances || r->gross_flow > 10 * noise ? fmin(r->rounding_level, 1e4 * r->gross_flow)
                                                  : r->rounding_level;
}

/* Heat may enter and leave by one boundary, whose sum is then nothing. */
double flow_scale(const result *r) {
    const analysis *a = &r->domain->problem->analysis;
    double largest = 0.01 * r->gross_flow + 1e-10 * cancellation(r) + DBL_MIN;
    for (size_t k = 0; k < r->domain->flow_names.count; k++)
        largest = fmax(fmax(largest, fabs(r->heat_flow[k])),
                       a->transient ? 0.1 * fabs(r->history.heat_total[k]) / a->end_time : 0);
    return largest;
}

typedef struct {
    double scale;
    double noise;   /* that the iteration and the rays may have left on any level */
    double own;     /* and on the answer's */
    double notable; /* a last change of this size is no matter of chance */
} figure_kind;

static double iteration_error(const result *r, bool of_flow) {
    const double kelvin = r->solver.error_estimate + 16 * DBL_EPSILON * fabs(r->range.max);
    const double imbalance = r->domain->problem->analysis.transient ? 0 : r->energy_imbalance;
    return of_flow ? flow_scale(r) * fmin(kelvin / temperature_scale(r) + 2 * imbalance, 1) +
                         DBL_EPSILON * cancellation(r)
                   : kelvin;
}

static figure_kind kind_of_figures(const mesh_sequence *s, bool of_flow) {
    const result *answer = &s->level[s->answer]->result;

    figure_kind kind = {.scale = of_flow ? flow_scale(answer) : temperature_scale(answer),
                        .own = iteration_error(answer, of_flow)};
    for (int n = 0; n < s->count; n++)
        kind.noise = fmax(kind.noise, iteration_error(&s->level[n]->result, of_flow) +
                                          s->level[n]->result.enclosures.sampling_error *
                                              kind.scale / flow_scale(answer));
    kind.notable = (of_flow ? 1e-3 : 2e-2) * kind.scale;
    for (size_t k = 0; of_flow && s->count > 1 && k < answer->domain->flow_names.count; k++)
        kind.notable =
            fmax(kind.notable, 0.3 * fabs(figure_of(&s->level[s->count - 1]->result, k) -
                                          figure_of(&s->level[s->count - 2]->result, k)));
    return kind;
}

/* The error of the last of three values. */
static double rest_of_series(const double *v, const figure_kind *kind, int order, bool *settles) {
    const double first = fmax(fabs(v[1] - v[0]) - kind->noise, 0),
                 second = fmax(fabs(v[2] - v[1]) - kind->noise, 0),
                 least = order == 1 ? 0.25 : 0.12;
    const bool is_clear = second > kind->notable && (v[1] > v[0]) == (v[2] > v[1]);
    *settles = !is_clear || second < unsettled_ratio * first;
    const double ratio =
        fmin(fmax(second / (first + DBL_MIN), least), is_clear ? unsettled_ratio : chance_ratio);
    return safety * fmax(second, least * first) * ratio / (1 - ratio);
}

/* `local` is a second opinion on the finest level's error. */
static double mesh_error(const mesh_sequence *s, size_t k, const figure_kind *kind, double local,
                         bool *settles) {
    double v[MOST_LEVELS] = {0}, rest = 0;
    for (int n = 0; n < s->count; n++)
        v[n] = figure_of(&s->level[n]->result, k);
    const int order = s->level[s->count - 1]->plan.domain.order;
    *settles = true;
    if (s->count == 3)
        rest = rest_of_series(v, kind, order, settles);
    else if (s->count == 2)
        rest = (s->level[0]->plan.domain.order < order ? rest_of_raised : rest_of_halved) *
               fmax(fabs(v[1] - v[0]) - kind->noise, 0);
    local = 1.3 * fmax(local - kind->noise, 0);
    return 1.1 * fmax(fabs(v[s->count - 1] - v[s->answer]) - kind->noise, 0) + fmax(rest, local) +
           0.3 * fmin(rest, local);
}

static double step_error(const mesh_sequence *s, size_t k) {
    if (!s->retimed)
        return 0;
    const result *usual = &s->level[s->varied_level]->result;
    const double rest = usual->domain->problem->analysis.steps.count > 0 ? rest_of_halved : 0.6;
    return (1.1 + rest) * fabs(figure_of(&s->retimed->result, k) - figure_of(usual, k));
}

/* Patches of twice the width have four times the error where the irradiation is smooth, and twice
 * where it is not. */
static double patch_error(const mesh_sequence *s, size_t k) {
    return s->repatched ? 0.8 * fabs(figure_of(&s->repatched->result, k) -
                                     figure_of(&s->level[s->varied_level]->result, k))
                        : 0;
}

/* Where two fixed temperatures meet, the flux goes as 1 / r, and its integral has no limit. */
static void mark_unbounded_flows(const result *r, double *error, estimate_doubts *doubts) {
    const domain *d = r->domain;
    const double time = d->problem->analysis.transient ? d->problem->analysis.end_time : 0;
    for (size_t k = 0; d->constraint_of && k < d->faces.cells.count; k++) {
        const surface *own = &d->surfaces.item[d->faces.cells.item[k].tag];
        if (!is_given(own->condition->temperature) || (d->exposure && d->exposure[k] < 0.5))
            continue;
        for (int i = 0; i < nodes_in(&d->faces, k); i++) {
            const constraint *c =
                &d->constraints.item[d->constraint_of[nodes_of(&d->faces, k)[i]] - 1];
            const surface *other = &d->surfaces.item[c->surface];
            const place here = place_at(d, c->at, time, NULL);
            if (other->flow == own->flow || revolution(d, c->at.x) == 0 ||
                !(fabs(property_at(own->condition->temperature, &here) -
                       property_at(other->condition->temperature, &here)) >
                  1e-6 * temperature_scale(r)))
                continue;
            error[doubts->unbounded[0] = own->flow] = NAN;
            error[doubts->unbounded[1] = other->flow] = NAN;
            doubts->touching_at = c->at;
        }
    }
}

/* With no heat put in or taken out, nothing is colder or hotter than the start and the
 * surroundings. Cells too coarse for a front pass those bounds alike on every level. */
static double excess_over_bounds(const trial *t, size_t k) {
    const traits *kind = &t->plan.traits;
    const result *r = &t->result;
    const size_t extremes = first_extreme(r->domain);
    if (kind->may_pass_most || !r->domain->problem->analysis.transient)
        return 0;
    return k == extremes + FIGURE_MIN
               ? fmax(fmin(kind->least, r->history.start.min) - r->range.min, 0)
           : k == extremes + FIGURE_MAX
               ? fmax(r->range.max - fmax(kind->most, r->history.start.max), 0)
               : 0;
}

bool estimate_error(mesh_sequence *s) {
    estimate_doubts *doubts = &s->doubts;
    trial *answer = s->level[s->answer];
    const domain *d = &answer->plan.domain;
    const size_t flows = d->flow_names.count, count = first_extreme(d) + EXTREMES;
    const figure_kind kinds[2] = {kind_of_figures(s, false), kind_of_figures(s, true)};
    whole_error *error = &answer->result.error;
    array_free(error->of_figure);
    *error = (whole_error){.of_figure = array_new(count, sizeof(double))};
    *doubts = (estimate_doubts){.unsettled = NOT_FOUND, .unbounded = {NOT_FOUND, NOT_FOUND}};
    if (!error->of_figure || !find_local_errors(s, error->of_figure + flows))
        return false;
    mark_unbounded_flows(&answer->result, error->of_figure, doubts);
    for (size_t k = 0; k < count; k++) {
        const figure_kind *kind = &kinds[k < flows];
        bool settles = true;
        if (isnan(error->of_figure[k]))
            continue;
        const radiation_report *views = &answer->result.enclosures;
        double part[ERROR_PARTS] = {fmax(mesh_error(s, k, kind, error->of_figure[k], &settles),
                                         excess_over_bounds(answer, k)),
                                    step_error(s, k), kind->own,
                                    deviations * views->sampling_error * kind->scale /
                                        kinds[1].scale};
        part[views->is_coarser ? OF_VIEWS : OF_MESH] += patch_error(s, k);
        const double sum = part[OF_MESH] + part[OF_STEPS] + part[OF_ITERATION] + part[OF_VIEWS];
        for (int n = 0; n < ERROR_PARTS; n++)
            error->part[n] = fmax(error->part[n], part[n] / kind->scale);
        error->whole = fmax(error->whole, sum / kind->scale);
        error->of_figure[k] = settles ? sum : NAN;
        doubts->unsettled = settles || doubts->unsettled != NOT_FOUND ? doubts->unsettled : (int)k;
    }
    return true;
}

bool inherit_error(const result *from, result *to) {
    const size_t flows = to->domain->flow_names.count, count = first_extreme(to->domain) + EXTREMES;
    whole_error *error = &to->error;
    if (!from->error.of_figure || !result_converged(to))
        return true;
    *error = from->error;
    if (!(error->of_figure = array_new(count, sizeof(double))))
        return false;
    for (size_t k = 0; k < count; k++) {
        const double apart = fmax(fabs(figure_of(to, k) - figure_of(from, k)), 0),
                     scale = k < flows ? flow_scale(to) : temperature_scale(to);
        error->of_figure[k] = from->error.of_figure[k] + apart;
        error->part[OF_ITERATION] = fmax(error->part[OF_ITERATION], apart / scale);
        error->whole = fmax(error->whole, error->of_figure[k] / scale);
    }
    return true;
}
