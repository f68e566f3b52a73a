/* The input that gives a measured output.
 *
 * The range is scanned for changes of sign, and each is closed in on by Brent's method. Where there
 * is none, the output may still reach the target at a turn, or just short of where runs fail. */
#include "host/problem/units.h"
#include "host/study/brent.h"
#include "host/study/study.h"
#include "host/support/text.h"

#include <stdlib.h>
#include <string.h>

enum { SCAN_INTERVALS = 8, MOST_RUNS = 120, MOST_PROBING_RUNS = 28 };

/* Of the target, or for a temperature of its run's span: a miss that ends the search, and one that
 * will do where the output jumps, as it does when the mesh changes with the input. */
static const double close_enough = 1e-7, good_enough = 1e-3, rating_noise = 1e-6;
/* Of the input. */
static const double narrow_enough = 1e-9, poorly_determined = 0.05;

/* A sample's x runs from 0 to 1 over the range, and its y is the output less the target: NaN for a
 * run that failed. */
typedef struct {
    inquiry *q;
    double target, from, to;
    bool in_logarithms; /* for a range of several decades */
    bool of_temperature;
    bool is_whole;                 /* the input is a count */
    double least, most;            /* of the outputs */
    sample samples[MOST_RUNS + 2]; /* ascending */
    int count;
    /* Of the latest run. */
    sample last;
    double scale, noise;
} search;

static bool starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

const quantity *kind_of_output(const char *path) {
    const char *last = strrchr(path, '.') ? strrchr(path, '.') + 1 : path;
    const bool is_summary = starts_with(path, "surfaces.") || starts_with(path, "regions.");
    const bool is_rated = starts_with(path, "rating.");
    if (starts_with(path, "heat_flow.") || strcmp(path, "heat_source") == 0 ||
        (is_rated && strcmp(last, "duty") == 0))
        return &quantity_power;
    if (starts_with(path, "heat_total.") || strcmp(path, "stored_heat") == 0)
        return &quantity_energy;
    if (starts_with(path, "temperature.") || strcmp(last, "temperature") == 0 ||
        starts_with(path, "history.probes.") || (is_summary && *last == 'm') ||
        strcmp(last, "root_temperature") == 0 || strcmp(last, "tip_temperature") == 0 ||
        (is_rated && (strstr(path, "inlet") || strstr(path, "outlet") || strstr(path, "metal"))))
        return &quantity_temperature;
    if (strstr(path, "pressure_drop"))
        return &quantity_pressure;
    return strcmp(path, "peak.time") == 0 ? &quantity_time : &quantity_number;
}

bool read_target(const study *s, double *target, fault *f) {
    const field spec = {.read = read_quantity,
                        .kind = kind_of_output(s->target_path),
                        .least = -1e300,
                        .most = 1e300};
    return read_quantity(&(reader){.f = f, .pointer = "/study/target/value"}, &spec,
                         s->target_value, target);
}

/* In SI, as the key at the pointer reads it. */
static bool read_end(search *s, int end, double *input, fault *f) {
    const problem *base = &s->q->base->problem;
    problem variant;
    const bool ok = problem_variant(base, base->study.range[end], &variant, f);
    *input = variant.varied_value;
    s->is_whole = !variant.varied_kind;
    problem_free(&variant);
    return ok && (!isnan(*input) || REFUSE(f, "/study/pointer",
                                           "study.pointer must lead to a quantity that can take "
                                           "any value in study.range, or to a count."));
}

static double input_at(const search *s, double x) {
    return x == 1             ? s->to
           : s->is_whole      ? round(s->from + x * (s->to - s->from))
           : s->in_logarithms ? s->from * pow(s->to / s->from, x)
                              : s->from + x * (s->to - s->from);
}

static bool may_go_on(const search *s) {
    return s->count < MOST_RUNS && !s->q->cancelled;
}

/* What a miss is measured against. A body at one temperature has that, and a target of 0 the
 * outputs. */
static void take_scale(search *s) {
    const cJSON *row = s->q->row;
    const double span =
        json_number_at(row, "temperature.max") - json_number_at(row, "temperature.min");
    s->scale = s->of_temperature ? fmax(span, 1e-3 * s->target)
               : s->target != 0  ? fabs(s->target)
                                 : 1e-3 * (s->most - s->least);
    s->noise =
        s->of_temperature ? fmin(json_number_at(row, "solver.error_estimate"), 1e-5 * s->scale) : 0;
    if (s->q->base->problem.study.rating.present)
        s->noise = rating_noise * s->scale;
}

static bool run_at(search *s, double x, fault *f) {
    const char *path = s->q->base->problem.study.target_path;
    const long converged = s->q->converged_runs;
    cJSON *value = cJSON_CreateNumber(input_at(s, x));
    const bool ok = (value || OUT_OF_MEMORY(f)) && run_variant(s->q, value, 0, f);
    cJSON_Delete(value);
    const double output = s->q->converged_runs > converged ? json_number_at(s->q->row, path) : NAN;
    s->last = (sample){x, output - s->target};
    s->least = fmin(s->least, output);
    s->most = fmax(s->most, output);
    take_scale(s);
    int k = s->count++;
    for (; k > 0 && s->samples[k - 1].x > x; k--)
        s->samples[k] = s->samples[k - 1];
    s->samples[k] = s->last;
    return ok && (s->q->converged_runs == converged || !isnan(output) ||
                  REFUSE(f, "/study/target/path",
                         "study.target.path is \"%s\", but the result has no number there. "
                         "Examples: temperature.max, probes.0.temperature, heat_flow.NAME.",
                         excerpt_of(path).text));
}

static bool is_hit(const search *s, double miss) {
    return fabs(miss) <= close_enough * s->scale + s->noise;
}

/* Whether a root lies from sample k up to the next. One at a sample counts once. */
static bool has_root(const search *s, int k) {
    const sample *p = &s->samples[k];
    return is_hit(s, p->y) ? k == 0 || !is_hit(s, p[-1].y)
                           : k + 1 < s->count && p->y * p[1].y < 0 && !is_hit(s, p[1].y);
}

static int count_roots(const search *s) {
    int count = 0;
    for (int k = 0; k < s->count; k++)
        count += has_root(s, k);
    return count;
}

/* Beside the sample that is nearest to the target: in the wider gap, by the golden section, or
 * towards a run that failed. NaN if the curve only runs on to an end of the range. */
static double next_probe(const search *s) {
    const sample *best = s->samples, *last = s->samples + s->count - 1;
    for (const sample *p = s->samples; p <= last; p++)
        best = fabs(p->y) < fabs(best->y) || isnan(best->y) ? p : best;
    const sample *before = best - (best > s->samples), *after = best + (best < last);
    const sample *other = isnan(before->y)                                              ? before
                          : isnan(after->y) || after->x - best->x > best->x - before->x ? after
                                                                                        : before;
    const bool is_end = (best == before || best == after) && !isnan(other->y);
    if (isnan(best->y) || fabs(other->x - best->x) < (is_end ? 0.02 : 1e-4))
        return NAN;
    return best->x + (isnan(other->y) ? 0.5 : is_end ? 0.1 : 0.382) * (other->x - best->x);
}

static bool scan(search *s, fault *f) {
    bool ok = true;
    for (int k = 0; ok && k <= SCAN_INTERVALS && may_go_on(s); k++)
        ok = run_at(s, (double)k / SCAN_INTERVALS, f);
    for (int k = 0; ok && k < MOST_PROBING_RUNS && may_go_on(s) && count_roots(s) == 0 &&
                    !isnan(next_probe(s));
         k++)
        ok = run_at(s, next_probe(s), f);
    return ok;
}

/* A count goes one by one, up to the first that reaches the target or passes it. */
static bool count_up(search *s, bool *is_reached, fault *f) {
    const double steps = fabs(s->to - s->from);
    if (steps >= MOST_RUNS)
        return REFUSE(f, "/study/range", "study.range holds %.0f counts; the limit is %d.",
                      steps + 1, MOST_RUNS);
    double first_miss = NAN;
    for (int k = 0; k <= steps && !*is_reached && may_go_on(s); k++) {
        if (!run_at(s, k / fmax(steps, 1), f))
            return false;
        first_miss = isnan(first_miss) ? s->last.y : first_miss;
        *is_reached = is_hit(s, s->last.y) || s->last.y * first_miss < 0;
    }
    return true;
}

/* Leaves the root as the latest run. */
static bool close_in(search *s, sample a, sample b, fault *f) {
    root_search brent = begin_root_search(a, b);
    while (!is_hit(s, brent.best.y) && may_go_on(s)) {
        const double input = input_at(s, brent.best.x),
                     width = fabs(input_at(s, brent.opposite.x) - input);
        const double least_step =
            narrow_enough * fabs(input) / width * fabs(brent.opposite.x - brent.best.x);
        if (width <= 2 * narrow_enough * fabs(input))
            break;
        if (!run_at(s, next_try(&brent, least_step), f))
            return false;
        if (isnan(s->last.y))
            return true;
        note_try(&brent, s->last);
    }
    return s->last.x == brent.best.x || s->q->cancelled || run_at(s, brent.best.x, f);
}

static bool is_met(const search *s) {
    return s->is_whole || fabs(s->last.y) <= good_enough * s->scale;
}

/* The first goes last, so that its run is the one that is shown. */
static bool find_roots(search *s, number_list *others, fault *f) {
    sample brackets[SCAN_INTERVALS + 2][2];
    int count = 0;
    for (int k = 0; k < s->count && count < SCAN_INTERVALS + 2; k++)
        if (has_root(s, k)) {
            brackets[count][0] = s->samples[k];
            brackets[count++][1] = s->samples[k + !is_hit(s, s->samples[k].y)];
        }
    while (count-- > 0 && s->count <= MOST_RUNS) {
        if (!close_in(s, brackets[count][0], brackets[count][1], f))
            return false;
        if (count > 0 && is_met(s) && !LIST_PUSH(others, input_at(s, s->last.x)))
            return OUT_OF_MEMORY(f);
    }
    return true;
}

/* Another input, well apart from the one found, that meets the target as closely as can be told. */
static double equally_good(const search *s) {
    const double found = input_at(s, s->last.x);
    for (int k = 0; k < s->count; k++) {
        const double other = input_at(s, s->samples[k].x);
        if (is_hit(s, s->samples[k].y / 10) &&
            fabs(other - found) >
                poorly_determined *
                    fmax(fabs(found), s->in_logarithms ? 0 : 1e-3 * fabs(s->to - s->from)))
            return other;
    }
    return NAN;
}

static void warn_of_fit(const search *s, bool is_in_reach, const number_list *others) {
    warning_list *warnings = &s->q->warnings;
    const excerpt path = excerpt_of(s->q->base->problem.study.target_path);
    const double found = input_at(s, s->last.x);
    if (!is_in_reach)
        warn(warnings, "target_out_of_reach", "/study/target",
             "The target of %.7g is out of reach: over study.range, %s goes from %.7g to %.7g.",
             s->target, path.text, s->least, s->most);
    else if (!is_met(s))
        warn(warnings, "target_not_met", "/study/target",
             "The target of %.7g was not met: near an input of %.7g, a run failed or %s jumps past "
             "it.",
             s->target, found, path.text);
    else if (others->count > 0)
        warn(warnings, "several_fits", "/study/range",
             "More than one input meets the target: %.7g, and also %.7g. Narrow study.range to the "
             "one that you mean.",
             found, others->item[0]);
    else if (!isnan(equally_good(s)))
        warn(warnings, "fit_undetermined", "/study/target",
             "%s hardly changes with the input here: %.7g meets the target as well as %.7g does. "
             "Fit to an output that the input decides.",
             path.text, equally_good(s), found);
}

bool study_fit(inquiry *q, json root, bool *succeeded, fault *f) {
    const problem *p = &q->base->problem;
    search s = {.q = q,
                .least = NAN,
                .most = NAN,
                .of_temperature = kind_of_output(p->study.target_path) == &quantity_temperature};
    if (!read_target(&p->study, &s.target, f) || !read_end(&s, 0, &s.from, f) ||
        !read_end(&s, 1, &s.to, f))
        return false;
    s.in_logarithms = s.from * s.to > 0 && fabs(log10(s.to / s.from)) >= 1;
    number_list others = {0};
    bool is_in_reach = false, ok = s.is_whole ? count_up(&s, &is_in_reach, f) : scan(&s, f);
    if (!s.is_whole) {
        is_in_reach = count_roots(&s) > 0;
        ok = ok && find_roots(&s, &others, f);
    }
    *succeeded = is_in_reach && is_met(&s);
    sort_numbers(&others);
    json fit = json_object(root, "fit");
    json_number(fit, "value", *succeeded ? input_at(&s, s.last.x) : NAN);
    json_numbers(fit, "other_values", others.item, others.count);
    json_number(fit, "target", s.target);
    json_number(fit, "reached", *succeeded ? s.target + s.last.y : NAN);
    json_numbers(fit, "reachable", (double[]){s.least, s.most}, 2);
    if (!q->cancelled)
        warn_of_fit(&s, is_in_reach, &others);
    free(others.item);
    return ok;
}
