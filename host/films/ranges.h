/* The ranges of the data that a correlation was fitted to. */
#pragma once

#include "host/support/warnings.h"

typedef enum {
    REYNOLDS = 1,
    PRANDTL,
    TUBE_DIAMETER,
    FIN_HEIGHT,
    FIN_THICKNESS,
    FIN_PITCH,
    TRANSVERSE_PITCH,
    LONGITUDINAL_PITCH,
    GAP_TO_HEIGHT,
    PITCH_RATIO,
    DIAMETER_RATIO,
    AREA_RATIO,
    PARAMETERS
} flow_parameter;

/* Lengths are in millimetres. A list ends with a row of zeros. */
typedef struct {
    flow_parameter of;
    double least, most;
} valid_range;

/* Whether all but the flow's own numbers lie within their ranges. */
bool fits_geometry(const valid_range *ranges, const double value[PARAMETERS]);
/* Likewise, or so nearly that there would be no warning. */
bool covers_geometry(const valid_range *ranges, const double value[PARAMETERS]);

/* `title` names the correlation in a sentence, and `flow` is the flow's pointer. */
void warn_of_ranges(warning_list *warnings, const char *title, const char *flow,
                    const valid_range *ranges, const double value[PARAMETERS]);
