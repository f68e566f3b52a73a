/* The VDI Heat Atlas, M1, after Ganguli and others, AIChE Symp. Ser. 81 (1985) 122. */
#include "host/films/correlation.h"

static double nusselt(const finned_bank *b, const cross_flow *flow) {
    static const double factor[2][4] = {
        [STAGGERED] = {0.2, 0.33, 0.36, 0.38}, [IN_LINE] = {0.2, 0.2, 0.2, 0.22}};
    return factor[b->layout][(int)fmin(b->rows, 4) - 1] * pow(flow->reynolds, 0.6) *
           pow(b->area_ratio, -0.15) * cbrt(flow->prandtl);
}

static const valid_range ranges[] = {{REYNOLDS, 1000, 1e5}, {AREA_RATIO, 5, 30}, {0}};

const bank_correlation correlation_vdi = {
    .name = "vdi",
    .title = "the VDI correlation",
    .suits = EITHER_LAYOUT(FIN_ANNULAR) | EITHER_LAYOUT(FIN_PLATE),
    .usual_for = BANKS(IN_LINE, FIN_ANNULAR) | EITHER_LAYOUT(FIN_PLATE),
    .nusselt = nusselt,
    .ranges = ranges,
};
