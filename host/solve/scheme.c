#include "host/solve/scheme.h"

#include <math.h>

/* The default has three implicit stages, and second order. Its growth factor,
 * (1 + (1 - 3 gamma) z / 2)^2 / (1 - gamma z)^3, is never negative and ends at 0, so no mode rings.
 * gamma = 1 - sqrt(2/3), and every other coefficient is 1 / sqrt(6). */
#define A 0.40824829046386302
static const scheme monotone_sdirk = {.stages = 3,
                                      .gamma = 0.18350341907227397,
                                      .a = {{0}, {0, A}, {0, A, A}},
                                      .error = {0.1, -0.2, 0.1}};

scheme scheme_for(double theta) {
    return isnan(theta) ? monotone_sdirk
                        : (scheme){.stages = 1,
                                   .gamma = theta,
                                   .a = {{1 - theta}},
                                   .error = {fmax(fabs(theta - 0.5), 0.05)}};
}

double stage_time(const scheme *s, int stage) {
    double time = s->gamma;
    for (int j = 0; j <= stage; j++)
        time += s->a[stage][j];
    return stage + 1 == s->stages ? 1 : time;
}

double weight_in_step(const scheme *s, int stage) {
    const double *last = s->a[s->stages - 1];
    return stage + 1 == s->stages ? 1 + last[0] / s->gamma : last[stage + 1] / s->gamma;
}

double stage_weight(const scheme *s, int stage) {
    return stage + 1 == s->stages ? s->gamma : s->a[s->stages - 1][stage + 1];
}
