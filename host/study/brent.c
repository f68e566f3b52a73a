#include "host/study/brent.h"

#include <math.h>
#include <stdbool.h>

static void keep_best(root_search *s) {
    if (fabs(s->opposite.y) >= fabs(s->best.y))
        return;
    s->previous = s->best;
    s->best = s->opposite;
    s->opposite = s->previous;
}

root_search begin_root_search(sample a, sample b) {
    root_search s = {
        .best = b, .opposite = a, .previous = a, .step = b.x - a.x, .step_before = b.x - a.x};
    keep_best(&s);
    return s;
}

/* The step to the root of x(y): a parabola through three samples, or a line through two. */
static double interpolated_step(const root_search *s) {
    const sample a = s->previous, b = s->best, c = s->opposite;
    const double slope = (a.x - b.x) / (a.y - b.y);
    const double bend = a.x == c.x ? 0 : ((c.x - a.x) / (c.y - a.y) - slope) / (c.y - b.y);
    return -b.y * (slope - bend * a.y);
}

/* Interpolation must stay well within the bracket, and its steps must shrink. Otherwise it bisects.
 */
double next_try(root_search *s, double least_step) {
    const double half = (s->opposite.x - s->best.x) / 2, step = interpolated_step(s);
    const bool is_good = fabs(s->step_before) >= least_step &&
                         fabs(s->previous.y) > fabs(s->best.y) && step / half > 0 &&
                         step / half < 1.5 && fabs(step) < fabs(s->step_before) / 2;
    s->step_before = is_good ? s->step : half;
    s->step = is_good ? step : half;
    return s->best.x + (fabs(s->step) > least_step ? s->step : copysign(least_step, half));
}

void note_try(root_search *s, sample found) {
    s->previous = s->best;
    s->best = found;
    if ((found.y > 0) == (s->opposite.y > 0)) {
        s->opposite = s->previous;
        s->step = s->step_before = found.x - s->previous.x;
    }
    keep_best(s);
}
