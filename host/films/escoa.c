/* Weierman, Oil Gas J. 74(36) (1976), as in ESCOA's manual of 1979 and its revision of 1993, whose
 * names C1 to C6 are kept. The revision's h goes with the true efficiency of a fin, and so with
 * ours. The first edition's goes with a reduced one, and gives 4 to 8% too much heat here. */
#include "host/films/correlation.h"

/* ESCOA takes the flow in the transverse gap, even where the diagonal is narrower. */
static double flux_ratio(const finned_bank *b) {
    return b->narrowest_gap / b->transverse_gap;
}

static double rows_term(const finned_bank *b) {
    return b->layout == STAGGERED ? exp(-0.15 * b->rows * b->rows)
                                  : 0.75 - 1.5 * exp(-0.7 * b->rows);
}

/* C3 = a + b exp(-c height / gap), by layout, for solid and for serrated fins. */
typedef double fin_terms[2][2][3];

static double nusselt_from(const finned_bank *b, const cross_flow *flow, double c1,
                           const fin_terms terms, double exponent) {
    const double *of = terms[b->layout][b->shape == FIN_SERRATED];
    const double r = b->longitudinal_pitch / b->transverse_pitch;
    const double c3 = of[0] + of[1] * exp(-of[2] * b->fin_height / b->fin_gap),
                 c5 = b->layout == STAGGERED ? 0.7 + (0.7 - 0.8 * rows_term(b)) * exp(-r)
                                             : 1.1 - rows_term(b) * exp(-2 * r);
    const double colburn =
        c1 * c3 * c5 * sqrt(b->fin_diameter / b->diameter) * pow(flow->temperature_ratio, exponent);
    return colburn * flux_ratio(b) * flow->reynolds * cbrt(flow->prandtl);
}

static double nusselt_1979(const finned_bank *b, const cross_flow *flow) {
    static const fin_terms terms = {[STAGGERED] = {{0.35, 0.65, 0.25}, {0.55, 0.45, 0.35}},
                                    [IN_LINE] = {{0.20, 0.65, 0.25}, {0.35, 0.50, 0.35}}};
    return nusselt_from(b, flow, 0.25 * pow(flux_ratio(b) * flow->reynolds, -0.35), terms, 0.25);
}

static double nusselt_1993(const finned_bank *b, const cross_flow *flow) {
    static const fin_terms terms = {[STAGGERED] = {{0.35, 0.65, 0.25}, {0.35, 0.65, 0.17}},
                                    [IN_LINE] = {{0.20, 0.65, 0.25}, {0.25, 0.60, 0.26}}};
    const double re = flux_ratio(b) * flow->reynolds;
    if (b->layout == STAGGERED)
        return nusselt_from(b, flow, 0.091 * pow(re, -0.25), terms, 0.25);
    const double of_pitch = 1.45 - 2.9 * pow(b->longitudinal_pitch / b->diameter, -2.3);
    return nusselt_from(b, flow, 0.053 * of_pitch * pow(re, -0.21), terms, 0.5);
}

/* Of 1979. */
static double loss(const finned_bank *b, double reynolds) {
    const bool is_serrated = b->shape == FIN_SERRATED;
    const double x = b->fin_height / b->fin_gap, r = b->longitudinal_pitch / b->transverse_pitch,
                 spacing = b->transverse_pitch / b->diameter,
                 diameters = b->fin_diameter / b->diameter, e = rows_term(b);
    double fanning = 0.07 + 8 * pow(flux_ratio(b) * reynolds, -0.45); /* C2 */
    if (b->layout == STAGGERED) {
        const double c4 = 0.11 * pow(0.05 * spacing, -0.7 * pow(x, is_serrated ? 0.23 : 0.20)),
                     c6 = 1.1 + (1.8 - 2.1 * e) * exp(-2 * r) - (0.7 - 0.8 * e) * exp(-0.6 * r);
        fanning *= c4 * c6 * sqrt(diameters);
    } else {
        const double c4 = 0.08 * pow(0.15 * spacing, -1.1 * pow(x, is_serrated ? 0.20 : 0.15)),
                     c6 = 1.6 - e * exp(-0.2 * r * r);
        fanning *= c4 * c6 * diameters;
    }
    return 4 * fanning * b->rows * pow(flux_ratio(b), 2);
}

/* No range of its own was found. These are a gas's, and the widest of the other correlations. */
static const valid_range heat_ranges[] = {{REYNOLDS, 1000, 1e5}, {PRANDTL, 0.6, 1.1}, {0}};
static const valid_range loss_ranges[] = {{REYNOLDS, 1000, 1e5}, {0}};

#define ROUND_FINS (EITHER_LAYOUT(FIN_ANNULAR) | EITHER_LAYOUT(FIN_SERRATED))

const friction_correlation friction_escoa = {
    .name = "escoa",
    .title = "ESCOA's pressure drop",
    .suits = ROUND_FINS,
    .loss = loss,
    .counts_acceleration = true,
    .ranges = loss_ranges,
};

const bank_correlation correlation_escoa = {
    .name = "escoa",
    .title = "ESCOA's correlation",
    .suits = ROUND_FINS,
    .usual_for = BANKS(STAGGERED, FIN_ANNULAR) | EITHER_LAYOUT(FIN_SERRATED),
    .nusselt = nusselt_1993,
    .ranges = heat_ranges,
    .friction = &friction_escoa,
};

const bank_correlation correlation_escoa_1979 = {
    .name = "escoa_1979",
    .title = "ESCOA's correlation of 1979",
    .suits = ROUND_FINS,
    .nusselt = nusselt_1979,
    .ranges = heat_ranges,
    .friction = &friction_escoa,
};
