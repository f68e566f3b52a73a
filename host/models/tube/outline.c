#include "host/models/tube/outline.h"

/* A sector of less than this angle is left to the other. */
static const double least_angle = 1e-7;

/* Half of a segment. They touch where they start. */
static fin_outline serrated_outline(const struct tube_geometry *g) {
    const double angle = asin(g->segment_width / 2 / (g->fin_radius - g->segment_height));
    return (fin_outline){.sectors = 1,
                         .sector = {{.to = angle}},
                         .tubes = 1,
                         .cells_in_pitch = 4 * M_PI / angle,
                         .reach = g->fin_radius};
}

/* A quarter of all that is nearer to this tube than to any other. */
static fin_outline plate_outline(const struct tube_bank *b) {
    const double across = b->transverse_pitch / 2, along = b->longitudinal_pitch;
    if (b->layout == IN_LINE) {
        const double corner = atan2(across, along / 2);
        return (fin_outline){
            .sectors = 2,
            .sector = {{0, corner, along / 2, 0, false}, {corner, M_PI_2, across, M_PI_2, false}},
            .tubes = 1,
            .cells_in_pitch = 8,
            .reach = hypot(across, along / 2)};
    }
    const double diagonal = atan2(across, along), half_angle = fmin(diagonal, M_PI_2 - diagonal),
                 distance = hypot(across, along) / 2;
    const sector shared = {diagonal - half_angle, diagonal + half_angle, distance, diagonal, true};
    const bool is_first = along >= across;
    const sector rest = is_first ? (sector){shared.to, M_PI_2, across, M_PI_2, false}
                                 : (sector){0, shared.from, along, 0, false};
    const bool has_rest = rest.to - rest.from > least_angle;
    return (fin_outline){
        .sectors = 1 + has_rest,
        .sector = {is_first || !has_rest ? shared : rest, is_first ? rest : shared},
        .tubes = 2,
        .second_axis = {along, across, 0},
        .cells_in_pitch = 4,
        .reach = distance / cos(half_angle)};
}

fin_outline outline_of(const finned_tube *tube) {
    const struct tube_geometry *g = &tube->geometry;
    return g->fin_shape == FIN_SERRATED ? serrated_outline(g)
           : g->fin_shape == FIN_PLATE
               ? plate_outline(&tube->bank)
               : (fin_outline){.tubes = 1, .cells_in_pitch = 2, .reach = g->fin_radius};
}

bool add_tube_mirrors(const finned_tube *tube, domain *d) {
    const fin_outline o = outline_of(tube);
    const point axis_of_tube = o.sectors > 0 ? (point){0, 0, 1} : (point){0, 1, 0};
    const double angle = o.sectors > 0 ? o.sector[o.sectors - 1].to : 0;
    const mirror planes[] = {
        {axis_of_tube, 0},
        {scaled_by(-1, axis_of_tube), -tube->geometry.fin_pitch / 2},
        {{0, 1, 0}, 0},
        {{sin(angle), -cos(angle), 0}, 0},
        {{0, -1, 0}, -tube->bank.transverse_pitch / 2},
        {{-1, 0, 0}, -tube->bank.longitudinal_pitch * o.tubes / 2},
    };
    const int count[] = {[FIN_ANNULAR] = 2, [FIN_SERRATED] = 4, [FIN_PLATE] = 6};
    for (int k = 0; k < count[tube->geometry.fin_shape]; k++)
        if (!LIST_PUSH(&d->mirrors, planes[k]))
            return false;
    return true;
}
