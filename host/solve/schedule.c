/* The lengths of the steps: as they were given, or by error control.
 *
 * A given step that would lose a load, or pass a thermostat's switch, is split. Error control then
 * takes it to its end, and only that end goes into the history. */
#include "host/solve/integrator.h"

/* As shares of the whole time. */
static const double first_step = 1e-6, shortest_step = 1e-11;

/* A new length means a new matrix and preconditioner, so a small gain is passed over. */
static const double least_growth = 1.5, most_growth = 5, most_shrinkage = 0.1, safety = 0.8;

void schedule_init(integrator *m) {
    m->schedule = (schedule){.proposal = first_step * m->asked->end_time, .limit = INFINITY};
}

static bool next_given_step(integrator *m, double *dt, double *until) {
    const analysis *a = m->asked;
    schedule *s = &m->schedule;
    if (s->run < a->steps.count && s->done == a->steps.item[s->run].count) {
        s->run++;
        s->done = 0;
        s->run_start = m->time;
    }
    if (s->run == a->steps.count)
        return false;
    *dt = a->steps.item[s->run].dt;
    *until = s->given_end = s->run_start + (double)++s->done * *dt;
    return true;
}

/* The first time ahead that no step may pass over. */
static double next_landing(const integrator *m, double end) {
    const double sliver = shortest_step * m->asked->end_time;
    const number_list snapshots = {m->asked->snapshot_times.item, m->asked->snapshot_times.count,
                                   0},
                      *const lists[] = {&snapshots, &m->loads.landings};
    double first = end;
    for (int k = 0; k < 2; k++) {
        const size_t next = count_below(lists[k], m->time + sliver);
        if (next < lists[k]->count && lists[k]->item[next] < end - sliver)
            first = fmin(first, lists[k]->item[next]);
    }
    return first;
}

static void choose_step(integrator *m, double end, double *dt, double *until) {
    const analysis *a = m->asked;
    const double landing = next_landing(m, end), left = landing - m->time,
                 most = fmin(m->schedule.limit, a->max_step);
    *dt = fmin(fmin(m->schedule.proposal, most),
               fmin(longest_step * a->end_time, 0.9 * m->stability_limit));
    *dt = left <= fmin(1.05 * *dt, most * (1 + 1e-9)) ? left : left < 1.5 * *dt ? left / 2 : *dt;
    *dt = step_for_loads(&m->loads, m->time, *dt);
    *until = *dt == left ? landing : m->time + *dt;
    if (fabs(*dt - m->dt) < 1e-12 * m->dt)
        *dt = m->dt;
    m->schedule.limit = INFINITY;
}

static void split_step(schedule *s, double dt) {
    s->proposal = s->is_split ? s->proposal : dt;
    s->is_split = true;
}

bool next_step(integrator *m, double *dt, double *until) {
    schedule *s = &m->schedule;
    const bool are_given = m->asked->steps.count > 0;
    s->is_split &= m->time < s->given_end;
    if (are_given ? !s->is_split && !next_given_step(m, dt, until) : m->time >= m->asked->end_time)
        return false;
    if (are_given && !s->is_split && loses_load(&m->loads, m->time, *dt))
        split_step(s, *dt);
    if (!are_given || s->is_split)
        choose_step(m, are_given ? s->given_end : m->asked->end_time, dt, until);
    return true;
}

static bool is_shortest(const integrator *m, double dt) {
    return dt <= 2 * shortest_step * m->asked->end_time;
}

bool judge_step(integrator *m, double dt, double error) {
    schedule *s = &m->schedule;
    const double factor = safety / sqrt(error);
    if (!is_controlled(m))
        return true;
    /* No step is short enough for a jump in a fixed temperature. */
    const bool stands = error <= 1 || is_shortest(m, dt);
    if (!stands || factor < safety + 0.05)
        s->proposal =
            fmax(dt * fmax(0.85 * factor, most_shrinkage), shortest_step * m->asked->end_time);
    else if (factor >= least_growth)
        s->proposal = fmax(dt * fmin(factor, most_growth), fmin(s->proposal, dt * factor));
    return stands;
}

bool cut_step(integrator *m, double dt, double share) {
    if (share >= 1 || is_shortest(m, dt))
        return false;
    if (m->asked->steps.count > 0)
        split_step(&m->schedule, dt);
    m->schedule.limit = fmax(share * dt, shortest_step * m->asked->end_time);
    return true;
}
