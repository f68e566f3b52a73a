#include "host/assembly/kirchhoff.h"

#include <string.h>

enum { MOST_ROUNDS = 30 };
/* A step over which k changes by less than this share is left as it is. */
static const double gentle = 0.02;

typedef struct {
    const instant *now;
    double *to;
    bool *done;
} stepping;

/* By Newton's method, within a bracket that it may widen to a few times the plain step. */
static double corrected(property k, place at, double plain) {
    const double from = at.temperature, step = plain - from, wanted = property_at(k, &at) * step;
    double low = 0, high = 4, share = 1;
    for (int round = 0; round < MOST_ROUNDS; round++) {
        at.temperature = from + share * step;
        const double excess = integrate_product(k, (property){1}, from, &at) / wanted - 1;
        if (fabs(excess) < (round == 0 ? gentle : gentle / 20))
            break;
        *(excess < 0 ? &low : &high) = share;
        share -= excess * wanted / (property_at(k, &at) * step);
        share = share > low && share < high ? share : (low + high) / 2;
    }
    return at.temperature;
}

static void step_cell(void *context, const element *e) {
    const stepping *s = context;
    const property *k = e->material->conductivity;
    k += !(dependence(*k) & OF_TEMPERATURE);
    for (int i = 0; dependence(*k) & OF_TEMPERATURE && i < e->count; i++) {
        const int p = e->dof[i];
        const double from = s->now->temperature[p];
        if (!s->done[p] && fabs(s->to[p] - from) > 1e-4 * fabs(from))
            s->to[p] = corrected(*k, (place){e->at[i].x, e->at[i].y, s->now->time, from}, s->to[p]);
        s->done[p] = true;
    }
}

void step_in_kirchhoff(const domain *d, const instant *now, double *to, bool *done) {
    memset(done, 0, dof_count(d) * sizeof *done);
    for_each_cell(d, 0, (int)d->dofs, step_cell, &(stepping){now, to, done});
}
