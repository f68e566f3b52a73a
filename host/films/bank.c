#include "host/films/bank.h"

#include <math.h>

static double area_of_fin(const finned_bank *b) {
    const bool is_serrated = b->shape == FIN_SERRATED;
    const double t = b->fin_thickness,
                 solid = b->fin_diameter - (is_serrated ? 2 * b->segment_height : 0),
                 faces = M_PI / 2 * (solid * solid - b->diameter * b->diameter);
    if (!is_serrated)
        return faces + (b->shape == FIN_PLATE ? 0 : M_PI * solid * t);
    const double width = b->segment_width, segments = M_PI * solid / width;
    return faces + segments * (2 * b->segment_height * (width + t) + t * width);
}

/* Between two tubes whose axes are so far apart. */
static double free_width(const finned_bank *b, double distance) {
    const double finned = b->shape == FIN_PLATE ? distance - b->diameter : 2 * b->fin_height;
    return distance - b->diameter - finned * b->fin_thickness / b->fin_pitch;
}

void measure_bank(finned_bank *b) {
    if (b->shape == FIN_PLATE)
        b->fin_diameter = sqrt(4 / M_PI * b->transverse_pitch * b->longitudinal_pitch);
    b->fin_height = (b->fin_diameter - b->diameter) / 2;
    b->fin_gap = b->fin_pitch - b->fin_thickness;
    b->area_ratio = (area_of_fin(b) / (M_PI * b->diameter) + b->fin_gap) / b->fin_pitch;
    b->narrowest_gap = b->transverse_gap = free_width(b, b->transverse_pitch);
    if (b->layout == STAGGERED)
        b->narrowest_gap =
            fmin(b->transverse_gap,
                 2 * free_width(b, hypot(b->transverse_pitch / 2, b->longitudinal_pitch)));
}
