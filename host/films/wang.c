/* Wang, Chi and Chang, Int. J. Heat Mass Transfer 43 (2000) 2693: air between plain plates. */
#include "host/films/correlation.h"

/* Past these the fitted exponents run wild, and so they are held. */
static const double most_rows = 6, least_reynolds = 100;

/* Of one row, over the area of its narrowest passage. */
static double surface_over_passage(const finned_bank *b) {
    return b->area_ratio * M_PI * b->diameter / b->narrowest_gap;
}

static double colburn_factor(const finned_bank *b, double re) {
    const double n = fmin(b->rows, most_rows), ln = log(re),
                 hydraulic_diameter = 4 * b->longitudinal_pitch / surface_over_passage(b);
    const double by_tube = b->fin_pitch / b->diameter,
                 by_passage = b->fin_pitch / hydraulic_diameter,
                 by_row = b->fin_pitch / b->transverse_pitch;
    if (n == 1)
        return 0.108 * pow(re, -0.29) *
               pow(b->transverse_pitch / b->longitudinal_pitch, 1.9 - 0.23 * ln) *
               pow(by_tube, -1.084) * pow(by_passage, -0.786) * pow(by_row, -0.236 + 0.126 * ln);
    const double p3 = -0.361 - 0.042 * n / ln + 0.158 * log(n * pow(by_tube, 0.41)),
                 p4 = -1.224 - 0.076 * pow(b->longitudinal_pitch / hydraulic_diameter, 1.42) / ln,
                 p5 = -0.083 + 0.058 * n / ln, p6 = -5.735 + 1.21 * log(re / n);
    return 0.086 * pow(re, p3) * pow(n, p4) * pow(by_tube, p5) * pow(by_passage, p6) *
           pow(by_row, -0.93);
}

static double nusselt(const finned_bank *b, const cross_flow *flow) {
    return colburn_factor(b, fmax(flow->reynolds, least_reynolds)) * flow->reynolds *
           cbrt(flow->prandtl);
}

static double loss(const finned_bank *b, double reynolds) {
    const double re = fmax(reynolds, least_reynolds), ln = log(re),
                 pitches = b->transverse_pitch / b->longitudinal_pitch,
                 by_tube = b->fin_pitch / b->diameter;
    const double f1 = -0.764 + 0.739 * pitches + 0.177 * by_tube -
                      0.00758 / fmin(b->rows, most_rows),
                 f2 = -15.689 + 64.021 / ln, f3 = 1.696 - 15.695 / ln;
    return 0.0267 * pow(re, f1) * pow(pitches, f2) * pow(by_tube, f3) * b->rows *
           surface_over_passage(b);
}

static const valid_range ranges[] = {
    {REYNOLDS, 300, 20000},
    {PRANDTL, 0.6, 1.1},
    {TUBE_DIAMETER, 6.9, 13.6},
    {FIN_PITCH, 1.0, 8.7},
    {TRANSVERSE_PITCH, 20.4, 31.8},
    {LONGITUDINAL_PITCH, 12.7, 32},
    {0},
};

static const char title[] = "Wang's correlation";

const friction_correlation friction_wang = {
    .name = "wang",
    .title = title,
    .suits = BANKS(STAGGERED, FIN_PLATE),
    .loss = loss,
    .ranges = ranges,
};

const bank_correlation correlation_wang = {
    .name = "wang",
    .title = title,
    .suits = BANKS(STAGGERED, FIN_PLATE),
    .usual_for = BANKS(STAGGERED, FIN_PLATE),
    .nusselt = nusselt,
    .ranges = ranges,
    .friction = &friction_wang,
};
