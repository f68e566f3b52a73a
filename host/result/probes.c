#include "host/result/figures.h"

#include <stdlib.h>

static double between(double from, double to, double fraction) {
    return from + fraction * (to - from);
}

bool measure_probes(result *r) {
    const struct probe_list *probes = &r->problem->probes;
    r->probe_temperature = calloc(probes->count + 1, sizeof(double));
    for (size_t k = 0; r->probe_temperature && k < probes->count; k++) {
        cell_point at;
        r->probe_temperature[k] = NAN;
        if (!body_locate(&r->body, probes->at[k], &at))
            continue;
        const double *west = r->temperature + layout_slot(&r->layout, at.line, at.row);
        const double *east = r->temperature + layout_slot(&r->layout, at.line + 1, at.row);
        r->probe_temperature[k] =
            between(between(west[0], west[1], at.v), between(east[0], east[1], at.v), at.u);
    }
    return r->probe_temperature != NULL;
}
