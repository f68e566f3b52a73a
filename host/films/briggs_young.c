/* Briggs and Young, Chem. Eng. Prog. Symp. Ser. 59(41) (1963) 1: air over round fins. */
#include "host/films/correlation.h"

static double nusselt(const finned_bank *b, const cross_flow *flow) {
    return 0.134 * pow(flow->reynolds, 0.681) * cbrt(flow->prandtl) *
           pow(b->fin_gap / b->fin_height, 0.2) * pow(b->fin_gap / b->fin_thickness, 0.1134);
}

static const valid_range ranges[] = {
    {REYNOLDS, 1100, 18000},        {PRANDTL, 0.6, 1.1},
    {TUBE_DIAMETER, 11.13, 40.89},  {FIN_HEIGHT, 1.42, 16.57},
    {FIN_THICKNESS, 0.33, 2.02},    {FIN_PITCH, 1.30, 4.06},
    {TRANSVERSE_PITCH, 24.49, 111}, {0},
};

const bank_correlation correlation_briggs_young = {
    .name = "briggs_young",
    .title = "Briggs and Young's correlation",
    .suits = BANKS(STAGGERED, FIN_ANNULAR),
    .usual_for = BANKS(STAGGERED, FIN_ANNULAR),
    .nusselt = nusselt,
    .ranges = ranges,
};
