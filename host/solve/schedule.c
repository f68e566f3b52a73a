/* The lengths of the steps: as they were given, or by error control. */
#include "host/solve/integrator.h"

#include <stdlib.h>

/* As shares of the whole time. The longest keeps the history fine enough to draw. */
static const double first_step = 1e-6, shortest_step = 1e-11, longest_step = 1.0 / 50;
/* A new length means a new matrix and preconditioner, so a small gain is passed over. */
static const double least_growth = 1.5, most_growth = 5, most_shrinkage = 0.1, safety = 0.8;
/* A longer table is a record of measurements, and the error alone follows it. */
enum { MOST_KNOTS_A_TABLE = 10000 };

typedef struct {
    number_list *knots;
    bool failed;
} knot_search;

static void add_knots(void *context, property p, property_role role) {
    knot_search *search = context;
    (void)role;
    if (dependence(p) != OF_TIME || p.varies->rows > MOST_KNOTS_A_TABLE)
        return;
    for (size_t k = 0; k < p.varies->rows; k++)
        search->failed |= !LIST_PUSH(search->knots, p.varies->at[k]);
}

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

bool schedule_init(integrator *m, fault *f) {
    const analysis *a = m->asked;
    knot_search search = {.knots = &m->schedule.knots};
    if (a->steps.count > 0)
        return true;
    m->schedule.proposal = first_step * a->end_time;
    for_each_property(m->system->domain, add_knots, &search);
    for (size_t k = 0; k <= a->snapshot_times.count; k++)
        search.failed |= !LIST_PUSH(
            search.knots, k < a->snapshot_times.count ? a->snapshot_times.item[k] : a->end_time);
    if (search.failed)
        return OUT_OF_MEMORY(f);
    qsort(search.knots->item, search.knots->count, sizeof(double), ascending);
    return true;
}

bool next_step(integrator *m, double *dt, double *until) {
    const analysis *a = m->asked;
    schedule *s = &m->schedule;
    if (a->steps.count > 0) {
        if (s->run < a->steps.count && s->done == a->steps.item[s->run].count)
            *s = (schedule){.run = s->run + 1, .run_start = m->time};
        if (s->run == a->steps.count)
            return false;
        *dt = a->steps.item[s->run].dt;
        *until = s->run_start + (double)++s->done * *dt;
        return true;
    }
    if (m->time >= a->end_time)
        return false;
    const double sliver = shortest_step * a->end_time;
    while (s->knots.item[s->knot] < a->end_time && s->knots.item[s->knot] <= m->time + sliver)
        s->knot++;
    const double knot = s->knots.item[s->knot] > a->end_time - sliver ? a->end_time
                                                                      : s->knots.item[s->knot],
                 left = knot - m->time;
    *dt = fmin(s->proposal, fmin(longest_step * a->end_time, 0.9 * m->stability_limit));
    *dt = left <= 1.05 * *dt ? left : left < 1.5 * *dt ? left / 2 : *dt;
    *until = *dt == left ? knot : m->time + *dt;
    if (fabs(*dt - m->dt) < 1e-12 * m->dt)
        *dt = m->dt;
    return true;
}

bool judge_step(integrator *m, double dt, double error) {
    schedule *s = &m->schedule;
    const double shortest = shortest_step * m->asked->end_time, factor = safety / sqrt(error);
    if (m->asked->steps.count > 0)
        return true;
    /* No step is short enough for a jump in a fixed temperature. */
    const bool stands = error <= 1 || dt <= 2 * shortest;
    if (!stands || factor < safety + 0.05)
        s->proposal = fmax(dt * fmax(0.85 * factor, most_shrinkage), shortest);
    else if (factor >= least_growth)
        s->proposal = fmax(dt * fmin(factor, most_growth), fmin(s->proposal, dt * factor));
    return stands;
}
