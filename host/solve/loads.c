#include "host/solve/loads.h"

#include "host/solve/scheme.h"

#include <stdlib.h>

/* A longer table is a record of measurements, whose rows matter only where it bends. */
enum { MOST_LANDINGS_A_TABLE = 10000, MOST_POINTS = 4000000 };

/* A step must have a load's integral to the first share, and may stray from a parabola by the
 * second of what the load changes within it. */
static const double integral_tolerance = 1e-3, shape_tolerance = 0.1;
/* Of a heat load's whole integral. */
static const double worth_a_warning = 0.02;

typedef struct {
    load_set *set;
    interval variable[VARIABLES];
    size_t points;
    lookup seen;
    bool failed;
} collection;

static bool lands_on_rows(const load_history *h) {
    return !h->of->formula && h->of->rows <= MOST_LANDINGS_A_TABLE;
}

static void add_landings(collection *c, const load_history *h) {
    load_set *set = c->set;
    size_t next = 0;
    for (size_t k = 0; k < h->jumps.count; k++)
        c->failed |= !LIST_PUSH(&set->jumps, h->jumps.item[k]) ||
                     !LIST_PUSH(&set->landings, h->jumps.item[k]);
    for (size_t k = 1; lands_on_rows(h) && k + 1 < h->points.count; k++) {
        const double time = h->points.item[k].time, near = 2 * jump_margin(set->end_time);
        while (next < h->jumps.count && h->jumps.item[next] < time - near)
            next++;
        if (next == h->jumps.count || h->jumps.item[next] > time + near)
            c->failed |= !LIST_PUSH(&set->landings, time);
    }
}

/* Whether given steps would put in the wrong heat, because they are as long as the load's features.
 */
static bool is_too_brief(const analysis *a, const load_history *h) {
    const scheme rule = scheme_for(a->theta);
    const double margin = 2 * jump_margin(a->end_time);
    double start = 0, taken = 0, steepest = 0, least = INFINITY, most = -INFINITY;
    for (size_t k = 0; k < h->points.count; k++) {
        least = fmin(least, h->points.item[k].value);
        most = fmax(most, h->points.item[k].value);
    }
    for (size_t run = 0; run < a->steps.count; run++) {
        const step_run steps = a->steps.item[run];
        for (long n = 0; n < steps.count; n++) {
            const double from = start + (double)n * steps.dt + margin,
                         length = steps.dt - 2 * margin;
            steepest = fmax(steepest, fabs(load_at(h, from + length) - load_at(h, from)));
            taken += steps.dt * rule.a[rule.stages - 1][0] * load_at(h, from);
            for (int i = 0; i < rule.stages; i++)
                taken += steps.dt * stage_weight(&rule, i) *
                         load_at(h, from + stage_time(&rule, i) * length);
        }
        start += (double)steps.count * steps.dt;
    }
    return steepest > 0.4 * (most - least) && fabs(taken - h->mean * a->end_time) > 0.002 * h->size;
}

static void add_load(void *context, property p, property_role role) {
    collection *c = context;
    load_set *set = c->set;
    if (c->failed || !(dependence(p) & OF_TIME) ||
        lookup_add(&c->seen, (uintptr_t)p.varies, NULL, (int)set->loads.count) <
            (int)set->loads.count)
        return;
    if ((c->failed =
             !LIST_PUSH(&set->loads, ((timed_load){.is_heat = role == SOURCE || role == FLUX}))))
        return;
    load_history *h = &set->loads.item[set->loads.count - 1].history;
    const size_t allowed = c->points < MOST_POINTS ? (MOST_POINTS - c->points) / 2 : 0;
    c->failed = !trace_load(p.varies, c->variable, allowed + 1000 + p.varies->rows, h);
    c->points += h->points.count;
    if (!c->failed && !h->is_too_fast)
        add_landings(c, h);
}

static void set_ranges(const domain *d, collection *c) {
    const bounding_box box = bounds_of_body(d);
    bounding_box seen = EMPTY_BOX;
    for (int corner = 0; corner < 8; corner++) {
        const place at = place_at(d, corner_of_box(box, corner), 0, NULL);
        seen = box_with(seen, (point){at.x, at.y, at.z});
    }
    for (int a = 0; a < 3; a++)
        c->variable[VARIABLE_X + a] = (interval){coordinate(seen.low, a), coordinate(seen.high, a)};
    c->variable[VARIABLE_TIME] = (interval){0, c->set->end_time};
}

bool loads_init(load_set *set, const domain *d, interval temperatures, warning_list *warnings) {
    collection c = {.set = set, .variable[VARIABLE_TEMPERATURE] = temperatures};
    size_t count = 0;
    set->end_time = d->problem->analysis.end_time;
    for (const varying *v = d->problem->held.varyings; v; v = v->next)
        count += (v->depends & OF_TIME) != 0;
    if (count == 0)
        return true;
    set_ranges(d, &c);
    c.failed = !lookup_init(&c.seen, count, NULL);
    for_each_property(d, add_load, &c);
    lookup_free(&c.seen);
    sort_numbers(&set->jumps);
    sort_numbers(&set->landings);
    for (size_t k = 0; k < set->loads.count; k++) {
        timed_load *load = &set->loads.item[k];
        const load_history *h = &load->history;
        load->is_too_brief = !c.failed && load->is_heat && is_too_brief(&d->problem->analysis, h);
        if (h->is_too_fast)
            warn(warnings, "load_too_fast", h->of->pointer,
                 "%s changes too often within %g s for the time steps to follow it, so its heat "
                 "may be wrong. Give its mean over a cycle, or solve for a shorter time.",
                 path_of(h->of->pointer).text, set->end_time);
    }
    return !c.failed;
}

void loads_free(load_set *set) {
    for (size_t k = 0; k < set->loads.count; k++)
        load_history_free(&set->loads.item[k].history);
    free(set->loads.item);
    free(set->jumps.item);
    free(set->landings.item);
}

/* Within this of a step's end, a jump is at the end. */
static double nearness(const load_set *set, double dt) {
    return 2 * jump_margin(set->end_time) + 1e-9 * dt;
}

double jump_at(const load_set *set, double time, double dt) {
    const size_t k = count_below(&set->jumps, time - nearness(set, dt));
    return k < set->jumps.count && set->jumps.item[k] <= time + nearness(set, dt)
               ? set->jumps.item[k]
               : NAN;
}

/* How a load looks within one step. */
typedef struct {
    double integral_error; /* of the default scheme's rule */
    double change;         /* from its least to its greatest */
    double stray,
        stray_area; /* from the parabola through its ends and middle: at most, and in all */
    double slack;   /* an integral that does not matter */
} load_in_step;

static load_in_step survey(const load_set *set, const load_history *h, double time, double dt) {
    const double from = time + nearness(set, dt), to = time + dt - nearness(set, dt),
                 length = to - from;
    const load_point *p = &h->points.item[point_after(h, from)],
                     *end = h->points.item + h->points.count;
    if (h->is_too_fast || !(p->time < to))
        return (load_in_step){0};
    const double first = load_at(h, from), last = load_at(h, to),
                 bulge = 4 * load_at(h, from + length / 2) - 2 * (first + last);
    load_in_step found = {0};
    load_point before = {.time = from, .value = first};
    double least = first, most = first, stray_before = 0,
           variation = h->variation * length / set->end_time;
    for (; before.time < to; p++) {
        const load_point next =
            p < end && p->time < to ? *p : (load_point){.time = to, .value = last};
        const double half = (next.time - before.time) / 2, x = (next.time - from) / length;
        const double stray = fabs(next.value - first - x * (last - first + (1 - x) * bulge));
        found.integral_error += half * (next.value + before.value);
        found.stray = fmax(found.stray, stray);
        found.stray_area += half * (stray + stray_before);
        variation += half * (fabs(next.value - h->mean) + fabs(before.value - h->mean));
        least = fmin(least, next.value);
        most = fmax(most, next.value);
        before = next;
        stray_before = stray;
    }
    const scheme rule = scheme_for(NAN);
    for (int i = 0; i < rule.stages; i++)
        found.integral_error -=
            length * stage_weight(&rule, i) * load_at(h, from + stage_time(&rule, i) * length);
    found.change = most - least;
    found.slack =
        integral_tolerance * variation + 1e-8 * h->variation + 1e-9 * fabs(h->mean) * length;
    return found;
}

static bool follows(load_in_step found) {
    return fabs(found.integral_error) <= found.slack &&
           (found.stray <= shape_tolerance * found.change || found.stray_area <= found.slack);
}

/* A table is cut at one of its rows. */
static double halved(const load_history *h, double time, double dt, double near) {
    const size_t first = point_after(h, time + near), last = point_after(h, time + dt - near);
    return h->of->formula ? dt / 2 : h->points.item[(first + last - 1) / 2].time - time;
}

double step_for_loads(const load_set *set, double time, double dt) {
    for (bool is_cut = true; is_cut;) {
        is_cut = false;
        for (size_t k = 0; k < set->loads.count; k++) {
            const load_history *h = &set->loads.item[k].history;
            while (!lands_on_rows(h) && dt > 100 * jump_margin(set->end_time) &&
                   !follows(survey(set, h, time, dt))) {
                dt = halved(h, time, dt, nearness(set, dt));
                is_cut = true;
            }
        }
    }
    return dt;
}

bool loses_load(const load_set *set, double time, double dt) {
    for (size_t k = 0; k < set->loads.count; k++) {
        const load_history *h = &set->loads.item[k].history;
        const load_in_step found = survey(set, h, time, dt);
        if (found.stray > 2 * shape_tolerance * found.change &&
            found.stray_area > 10 * found.slack + 1e-5 * h->variation)
            return true;
        const double near = nearness(set, dt),
                     change = fmax(found.change,
                                   fabs(load_at(h, time + dt - near) - load_at(h, time + near)));
        if (set->loads.item[k].is_too_brief && change * dt > 1e-5 * h->variation)
            return true;
    }
    return false;
}

void take_loads(load_set *set, double time, double weight) {
    for (size_t k = 0; k < set->loads.count; k++)
        if (set->loads.item[k].is_heat)
            set->loads.item[k].pending += weight * load_at(&set->loads.item[k].history, time);
}

void settle_loads(load_set *set, bool step_stands) {
    for (size_t k = 0; k < set->loads.count; k++) {
        set->loads.item[k].taken += step_stands ? set->loads.item[k].pending : 0;
        set->loads.item[k].pending = 0;
    }
}

void check_loads_taken(const load_set *set, warning_list *warnings) {
    for (size_t k = 0; k < set->loads.count; k++) {
        const timed_load *load = &set->loads.item[k];
        const load_history *h = &load->history;
        const double excess =
            (load->taken - h->mean * h->points.item[h->points.count - 1].time) / h->size;
        if (load->is_heat && !h->is_too_fast && fabs(excess) > worth_a_warning)
            warn(warnings, "load_missed", h->of->pointer,
                 "The time steps put in %.0f%% %s heat than %s gives. Take shorter steps, or give "
                 "only an end_time and let them be chosen.",
                 100 * fabs(excess), excess > 0 ? "more" : "less", path_of(h->of->pointer).text);
    }
}
