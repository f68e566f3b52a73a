/* ESDU 86022 (1986), as in Hewitt, Shires and Bott, Process Heat Transfer (1994). */
#include "host/films/correlation.h"

static double nusselt(const finned_bank *b, const cross_flow *flow) {
    const double of_rows = 1 - 0.08 * fmax(4 - b->rows, 0);
    return 0.242 * pow(flow->reynolds, 0.658) * pow(b->fin_gap / b->fin_height, 0.297) *
           pow(b->transverse_pitch / b->longitudinal_pitch, -0.091) * cbrt(flow->prandtl) *
           pow(flow->prandtl / flow->wall_prandtl, 0.26) * of_rows;
}

static double loss(const finned_bank *b, double reynolds) {
    const double of_row = 4.567 * pow(reynolds, -0.242) * pow(b->area_ratio, 0.504) *
                          pow(b->transverse_pitch / b->diameter, -0.376) *
                          pow(b->longitudinal_pitch / b->diameter, -0.546);
    return 1 + pow(b->narrowest_gap / b->transverse_pitch, 2) + b->rows * of_row;
}

static const valid_range heat_ranges[] = {
    {REYNOLDS, 2000, 40000},
    {GAP_TO_HEIGHT, 0.13, 0.57},
    {PITCH_RATIO, 1.15, 1.72},
    {0},
};

static const valid_range loss_ranges[] = {
    {REYNOLDS, 5000, 50000}, {FIN_PITCH, 2.3, 6.35},     {TUBE_DIAMETER, 9.5, 50.8},
    {FIN_HEIGHT, 8.5, 15.9}, {DIAMETER_RATIO, 1.2, 2.4}, {0},
};

const friction_correlation friction_esdu = {
    .name = "esdu",
    .title = "ESDU's pressure drop",
    .suits = BANKS(STAGGERED, FIN_ANNULAR),
    .loss = loss,
    .ranges = loss_ranges,
};

const bank_correlation correlation_esdu = {
    .name = "esdu",
    .title = "ESDU's correlation",
    .suits = BANKS(STAGGERED, FIN_ANNULAR),
    .usual_for = BANKS(STAGGERED, FIN_ANNULAR),
    .nusselt = nusselt,
    .ranges = heat_ranges,
    .friction = &friction_esdu,
};
