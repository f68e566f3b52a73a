#include "host/physics/load_history.h"

#include "host/problem/formula.h"

#include <stdlib.h>
#include <string.h>

enum { FIRST_PIECES = 128, BOUNDS_A_JUMP = 200 };

/* Of the property's distance from its mean: how far a piece's middle may be from its chord. And of
 * its whole integral: what may stay hidden in one piece. */
static const double tolerance = 1e-3, negligible = 1e-8;

/* Where a piece is cut. Halves could keep time with a cycle. */
static const double off_centre = 0.4714045207910317;

typedef struct {
    load_history *h;
    interval variable[VARIABLES];
    double end, margin;
    size_t most_points, bounds_taken;
    bool failed;
} tracer;

static void add_point(tracer *t, load_point p) {
    load_history *h = t->h;
    h->is_too_fast |= h->points.count > t->most_points;
    if (h->points.count == 0 || p.time > h->points.item[h->points.count - 1].time)
        t->failed |= !LIST_PUSH(&h->points, p);
}

static void add_jump(tracer *t, double time) {
    number_list *jumps = &t->h->jumps;
    if (jumps->count == 0 || time > jumps->item[jumps->count - 1] + 2 * t->margin)
        t->failed |= !LIST_PUSH(jumps, time);
}

static void add_row(tracer *t, double time, double value) {
    if (time > 0 && time < t->end)
        add_point(t, (load_point){.time = time, .value = value});
}

static void add_period(tracer *t, double start) {
    const varying *v = t->h->of;
    const size_t last = v->rows - 1;
    const double gap = v->value[0] == v->value[last] ? 0 : t->margin, stop = start + v->period;
    add_row(t, start + gap, v->value[0]);
    for (size_t k = 0; k <= last; k++)
        add_row(t, fmin(start + v->at[k] - period_origin(v), stop - gap), v->value[k]);
    add_row(t, stop - gap, v->value[last]);
    if (gap > 0 && stop > 0 && stop < t->end + gap)
        add_jump(t, stop);
}

static void trace_table(tracer *t) {
    const varying *v = t->h->of;
    add_point(t, (load_point){.value = varying_at(v, &(place){.time = 0})});
    for (size_t k = 0; v->period == 0 && k < v->rows; k++)
        add_row(t, v->at[k], v->value[k]);
    const double first = v->period > 0
                             ? period_origin(v) + v->period * floor(-period_origin(v) / v->period)
                             : t->end;
    t->h->is_too_fast |=
        v->period > 0 && t->end / v->period * (double)v->rows > (double)t->most_points;
    for (long k = 0; first + (double)k * v->period < t->end && !t->h->is_too_fast && !t->failed;
         k++)
        add_period(t, first + (double)k * v->period);
    add_point(t, (load_point){.time = t->end,
                              .value = varying_at(v, &(place){.time = t->end - t->margin})});
}

static formula_bounds bounds_over(tracer *t, double from, double to) {
    t->variable[VARIABLE_TIME] = (interval){from, to};
    return bound_formula(t->h->of->formula, t->variable);
}

/* The value leans to the greatest, lest a load of both signs cancel. */
static load_point point_at(tracer *t, double time) {
    const interval range = bounds_over(t, time, time).range;
    const double spread = range.high - range.low;
    return isfinite(spread) ? (load_point){time, range.high - spread / 3, spread, INFINITY}
                            : (load_point){time, NAN, 0, INFINITY};
}

/* Bisects wherever the formula may switch. A jump is put at a round time. */
static void find_jumps(tracer *t, double from, double to) {
    t->h->is_too_fast |= t->h->jumps.count > t->most_points / 4 ||
                         ++t->bounds_taken > BOUNDS_A_JUMP * (t->h->jumps.count + 10000);
    if (t->failed || t->h->is_too_fast || !(bounds_over(t, from, to).switches & OF_TIME))
        return;
    if (to - from > t->margin / 8) {
        find_jumps(t, from, (from + to) / 2);
        find_jumps(t, (from + to) / 2, to);
        return;
    }
    const double scale = pow(10, ceil(-log10(t->margin / 2)));
    add_jump(t, round(to * scale) / scale);
}

static void add_first_points(tracer *t) {
    const number_list *jumps = &t->h->jumps;
    for (size_t k = 0, next = 0; k <= FIRST_PIECES; k++) {
        const double time = t->end * (double)k / FIRST_PIECES;
        for (; next < jumps->count && jumps->item[next] - t->margin <= time; next++) {
            add_point(t, point_at(t, fmax(jumps->item[next] - t->margin, 0)));
            add_point(t, point_at(t, jumps->item[next] + t->margin));
        }
        add_point(t, point_at(t, time));
    }
}

/* A point that has no value, as at a pole, takes its neighbour's. */
static void sum_up(load_history *h) {
    load_point *p = h->points.item;
    const size_t count = h->points.count;
    double integral = 0;
    for (size_t k = 0; k < count; k++)
        if (isnan(p[k].value))
            p[k].value = k > 0 ? p[k - 1].value : isnan(p[1].value) ? 0 : p[1].value;
    for (size_t k = 1; k < count; k++)
        integral += (p[k].time - p[k - 1].time) * (p[k].value + p[k - 1].value) / 2;
    h->mean = integral / p[count - 1].time;
    h->variation = h->size = 0;
    for (size_t k = 1; k < count; k++) {
        const double half = (p[k].time - p[k - 1].time) / 2;
        h->variation += half * (fabs(p[k].value - h->mean) + fabs(p[k - 1].value - h->mean));
        h->size += half * (fabs(p[k].value) + fabs(p[k - 1].value));
    }
}

/* From the bend at the middle; and from the bounds, where they reach further past the three points
 * than a smooth formula's would. */
static double doubt_about(tracer *t, const load_point p[3]) {
    const interval all = bounds_over(t, p[0].time, p[2].time).range;
    interval seen = {INFINITY, -INFINITY}, values = seen;
    for (int k = 0; k < 3; k++) {
        seen = (interval){fmin(seen.low, p[k].value - 2 * p[k].spread / 3),
                          fmax(seen.high, p[k].value + p[k].spread / 3)};
        values = (interval){fmin(values.low, p[k].value), fmax(values.high, p[k].value)};
    }
    const double hidden =
        fmax(all.high - seen.high, seen.low - all.low) - 2 * (values.high - values.low);
    return fmax(fabs(p[1].value - p[0].value - off_centre * (p[2].value - p[0].value)),
                isfinite(hidden) ? hidden : 0);
}

static bool is_doubtful(const tracer *t, const load_point *p) {
    const load_history *h = t->h;
    const double length = p[1].time - p->time;
    return length > 4 * t->margin && p->doubt * length > negligible * h->size &&
           p->doubt > tolerance * (fabs(p->value - h->mean) + h->variation / t->end);
}

/* Cuts each doubtful piece once. False when there was none. */
static bool refine(tracer *t) {
    load_history *h = t->h;
    load_point *old = h->points.item;
    const size_t count = h->points.count;
    memset(&h->points, 0, sizeof h->points);
    for (size_t k = 0; k < count; k++) {
        if (k + 1 == count || !is_doubtful(t, &old[k])) {
            add_point(t, old[k]);
            continue;
        }
        load_point three[] = {
            old[k], point_at(t, old[k].time + off_centre * (old[k + 1].time - old[k].time)),
            old[k + 1]};
        three[0].doubt = three[1].doubt = doubt_about(t, three);
        add_point(t, three[0]);
        add_point(t, three[1]);
    }
    free(old);
    return h->points.count > count;
}

/* Where the formula has a pole within the body, it is followed at the body's centre. */
static void trace_formula(tracer *t) {
    const bool has_bounds = !isnan(point_at(t, t->end / M_PI).value);
    for (int k = 0; !has_bounds && k < VARIABLES; k++)
        t->variable[k].low = t->variable[k].high = (t->variable[k].low + t->variable[k].high) / 2;
    find_jumps(t, 0, t->end + t->margin / 2);
    add_first_points(t);
    while (!t->failed && !t->h->is_too_fast) {
        sum_up(t->h);
        if (!refine(t))
            break;
    }
}

bool trace_load(const varying *of, const interval variables[VARIABLES], size_t most_points,
                load_history *h) {
    const double end = variables[VARIABLE_TIME].high;
    tracer t = {.h = h, .end = end, .margin = jump_margin(end), .most_points = most_points};
    *h = (load_history){.of = of};
    memcpy(t.variable, variables, sizeof t.variable);
    (of->formula ? trace_formula : trace_table)(&t);
    if (!t.failed)
        sum_up(h);
    return !t.failed;
}

void load_history_free(load_history *h) {
    free(h->points.item);
    free(h->jumps.item);
}

size_t point_after(const load_history *h, double time) {
    size_t low = 1, high = h->points.count - 1;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (h->points.item[middle].time <= time)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

double load_at(const load_history *h, double time) {
    const load_point *next = &h->points.item[point_after(h, time)], *last = next - 1;
    return last->value +
           (next->value - last->value) * fmin((time - last->time) / (next->time - last->time), 1);
}
