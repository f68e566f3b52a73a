/* The input that gives a measured output, by false position with the Anderson-Bjorck correction. */
#include "host/problem/units.h"
#include "host/study/study.h"
#include "host/support/text.h"

#include <string.h>

/* With the ends on one side of the target, the range is searched at this many points between. */
enum { SEARCH_POINTS = 7, MOST_RUNS = 60 };
/* Of the range of outputs, and of inputs. */
static const double close_enough = 1e-6, narrow_enough = 1e-9;

typedef struct {
    double input, miss; /* the output less the target */
} shot;

typedef struct {
    inquiry *q;
    double target;
    bool in_logarithms; /* for a range of several decades */
    double least, most; /* of the outputs */
    shot last;
} search;

static const quantity *kind_of_output(const char *path) {
    if (strstr(path, "temperature") && !strstr(path, "drop") && strncmp(path, "heat_flow", 9) != 0)
        return &quantity_temperature;
    return strncmp(path, "heat_flow", 9) == 0 || strcmp(path, "heat_source") == 0
               ? &quantity_power
               : &quantity_number;
}

static bool read_target(const study *s, double *target, fault *f) {
    const field spec = {.read = read_quantity,
                        .kind = kind_of_output(s->target_path),
                        .least = -1e300,
                        .most = 1e300};
    return read_quantity(&(reader){.f = f, .pointer = "/study/target/value"}, &spec,
                         s->target_value, target);
}

/* In SI, as the key at the pointer reads it. */
static bool read_end(const problem *base, int end, double *input, fault *f) {
    problem variant;
    const bool ok = problem_variant(base, base->study.range[end], &variant, f),
               is_quantity = variant.varied_kind != NULL;
    *input = variant.varied_value;
    problem_free(&variant);
    return ok &&
           (is_quantity ||
            REFUSE(
                f, "/study/pointer",
                "study.pointer must lead to a quantity that can take any value in study.range."));
}

/* A run that fails leaves a miss of NaN. */
static bool shoot(search *s, double input, fault *f) {
    const char *path = s->q->base->problem.study.target_path;
    const long converged = s->q->converged_runs;
    cJSON *value = cJSON_CreateNumber(input);
    const bool ok = (value || OUT_OF_MEMORY(f)) && run_variant(s->q, value, 0, f);
    cJSON_Delete(value);
    const double output = s->q->converged_runs > converged ? json_number_at(s->q->row, path) : NAN;
    s->last = (shot){input, output - s->target};
    s->least = fmin(s->least, output);
    s->most = fmax(s->most, output);
    return ok && (s->q->converged_runs == converged || !isnan(output) ||
                  REFUSE(f, "/study/target/path",
                         "study.target.path is \"%s\", but the result has no number there. "
                         "Examples: temperature.max, probes.0.temperature, heat_flow.NAME.",
                         excerpt_of(path).text));
}

static double between(const search *s, shot a, shot b, double share) {
    return s->in_logarithms ? a.input * pow(b.input / a.input, share)
                            : a.input + share * (b.input - a.input);
}

static bool is_hit(const search *s) {
    return fabs(s->last.miss) <= close_enough * (s->most - s->least);
}

/* Leaves a and b on the two sides of the target, if any points are. */
static bool bracket(search *s, shot *a, shot *b, fault *f) {
    const shot from = *a, to = *b;
    for (int k = 1; k <= SEARCH_POINTS && !(a->miss * b->miss <= 0) && !s->q->cancelled; k++) {
        if (!shoot(s, between(s, from, to, k / (SEARCH_POINTS + 1.0)), f))
            return false;
        *(s->last.miss * a->miss <= 0 ? b : a) = isnan(s->last.miss) ? *a : s->last;
    }
    return true;
}

static bool close_in(search *s, shot a, shot b, fault *f) {
    while (!is_hit(s) && s->q->runs.count < MOST_RUNS && !s->q->cancelled &&
           fabs(b.input - a.input) > narrow_enough * fabs(b.input)) {
        if (!shoot(s, between(s, a, b, a.miss / (a.miss - b.miss)), f))
            return false;
        if (isnan(s->last.miss))
            break;
        if (s->last.miss * b.miss < 0)
            a = b;
        else
            a.miss *= s->last.miss / b.miss < 1 ? 1 - s->last.miss / b.miss : 0.5;
        b = s->last;
    }
    return true;
}

bool study_fit(inquiry *q, json root, bool *succeeded, fault *f) {
    const study *asked = &q->base->problem.study;
    search s = {.q = q, .least = NAN, .most = NAN};
    shot ends[2];
    bool ok = read_target(asked, &s.target, f) &&
              read_end(&q->base->problem, 0, &ends[0].input, f) &&
              read_end(&q->base->problem, 1, &ends[1].input, f);
    for (int k = 0; ok && k < 2; k++) {
        ok = shoot(&s, ends[k].input, f);
        ends[k] = s.last;
    }
    s.in_logarithms =
        ok && ends[0].input * ends[1].input > 0 && fabs(log10(ends[1].input / ends[0].input)) >= 1;
    if (!ok || !bracket(&s, &ends[0], &ends[1], f))
        return false;
    const bool is_in_reach = ends[0].miss * ends[1].miss <= 0;
    if (is_in_reach && !close_in(&s, ends[0], ends[1], f))
        return false;
    /* An output jumps a little where the mesh changes with the input. */
    *succeeded = is_in_reach && fabs(s.last.miss) <= 1e-3 * (s.most - s.least);
    json fit = json_object(root, "fit");
    json_number(fit, "value", *succeeded ? s.last.input : NAN);
    json_number(fit, "target", s.target);
    json_number(fit, "reached", *succeeded ? s.target + s.last.miss : NAN);
    json_numbers(fit, "reachable", (double[]){s.least, s.most}, 2);
    if (!is_in_reach && !q->cancelled)
        warn(&q->warnings, "target_out_of_reach", "/study/target",
             "The target of %.7g is out of reach: over study.range, %s goes from %.7g to %.7g.",
             s.target, excerpt_of(asked->target_path).text, s.least, s.most);
    else if (!*succeeded && !q->cancelled)
        warn(&q->warnings, "target_not_met", "/study/target",
             "The target of %.7g was not met: near an input of %.7g, a run failed or %s jumps past "
             "it.",
             s.target, s.last.input, excerpt_of(asked->target_path).text);
    return true;
}
