#include "host/solve/result.h"

#include "kernels/memory.h"

#include <stdlib.h>

bool result_init(result *r, const domain *d) {
    *r = (result){.domain = d,
                  .probe_temperature = array_new(d->problem->probes.count, sizeof(double)),
                  .heat_flow = array_new(d->flow_names.count, sizeof(double)),
                  .convection = array_new(d->flow_names.count, sizeof(double)),
                  .radiation = array_new(d->flow_names.count, sizeof(double)),
                  .surfaces = array_new(d->flow_names.count, sizeof(field_summary)),
                  .regions = array_new(d->material_count, sizeof(field_summary)),
                  .condition_number = NAN,
                  .history = {.explicit_cells = NAN,
                              .heat_total = array_new(d->flow_names.count, sizeof(double))},
                  .temperature = array_new(dof_count(d), sizeof(double))};
    return r->probe_temperature && r->heat_flow && r->convection && r->radiation && r->surfaces &&
           r->regions && r->history.heat_total && r->temperature;
}

void result_free(result *r) {
    free(r->residuals.item);
    free(r->history.time.item);
    free(r->history.probes.item);
    free(r->history.snapshots.item);
    free(r->history.frames.item);
    array_free(r->probe_temperature);
    array_free(r->heat_flow);
    array_free(r->convection);
    array_free(r->radiation);
    free(r->enclosures.views.item);
    array_free(r->history.heat_total);
    array_free(r->history.peak_field);
    array_free(r->error.of_figure);
    array_free(r->surfaces);
    array_free(r->regions);
    array_free(r->temperature);
    csr_free(&r->matrix);
    array_free(r->rhs);
    *r = (result){0};
}
