#include "host/films/ranges.h"

#include "host/support/text.h"

/* Sources disagree on the ranges by more than this share. */
static const double margin = 0.1;

static const struct {
    const char *name, *unit;
} parameters[PARAMETERS] = {
    [REYNOLDS] = {"Reynolds number", ""},
    [PRANDTL] = {"Prandtl number", ""},
    [TUBE_DIAMETER] = {"tube's outer diameter", " mm"},
    [FIN_HEIGHT] = {"fins' height", " mm"},
    [FIN_THICKNESS] = {"fins' thickness", " mm"},
    [FIN_PITCH] = {"fins' pitch", " mm"},
    [TRANSVERSE_PITCH] = {"transverse pitch", " mm"},
    [LONGITUDINAL_PITCH] = {"longitudinal pitch", " mm"},
    [GAP_TO_HEIGHT] = {"gap between the fins over their height", ""},
    [PITCH_RATIO] = {"transverse pitch over the longitudinal", ""},
    [DIAMETER_RATIO] = {"fins' diameter over the tube's", ""},
    [AREA_RATIO] = {"whole surface over that of a bare tube", ""},
};

static bool is_outside(const valid_range *range, const double *value, double share) {
    return value[range->of] < (1 - share) * range->least ||
           value[range->of] > (1 + share) * range->most;
}

static bool holds_geometry(const valid_range *ranges, const double *value, double share) {
    for (const valid_range *range = ranges; range->of; range++)
        if (range->of > PRANDTL && is_outside(range, value, share))
            return false;
    return true;
}

bool fits_geometry(const valid_range *ranges, const double value[PARAMETERS]) {
    return holds_geometry(ranges, value, 1e-6);
}

bool covers_geometry(const valid_range *ranges, const double value[PARAMETERS]) {
    return holds_geometry(ranges, value, margin);
}

void warn_of_ranges(warning_list *warnings, const char *title, const char *flow,
                    const valid_range *ranges, const double value[PARAMETERS]) {
    for (const valid_range *range = ranges; range->of; range++) {
        const char *unit = parameters[range->of].unit;
        char text[WARNING_SIZE];
        if (!is_outside(range, value, margin))
            continue;
        text_format(
            text, sizeof text,
            "The %s is %.4g%s, but %s holds from %g to %g%s. Its figure is an extrapolation.",
            parameters[range->of].name, value[range->of], unit, title, range->least, range->most,
            unit);
        if (range->of <= PRANDTL)
            warn(warnings, "flow_out_of_range", flow, "%s", text);
        else
            warn(warnings, "geometry_out_of_range", "/model/geometry", "%s", text);
    }
}
