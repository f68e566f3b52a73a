#include "host/models/tube/tube.h"
#include "host/models/tube/outline.h"

static bool fits_grid(const finned_tube *tube) {
    const struct tube_geometry *g = &tube->geometry;
    return g->fin_shape == FIN_ANNULAR && g->fin_tip_thickness == g->fin_thickness &&
           !tube->mesh.is_draft;
}

bool describe_tube(const problem *p, domain *d, fault *f) {
    const finned_tube *tube = p->model;
    d->warnings = tube->warnings;
    d->materials = tube->materials;
    d->material_count = TUBE_MATERIALS;
    d->flow_factor = outline_of(tube).cells_in_pitch;
    bool ok = LIST_PUSH(&d->flow_names, side_names[INSIDE]) &&
              LIST_PUSH(&d->flow_names, side_names[OUTSIDE]);
    for (int k = 0; ok && k < TUBE_SEGMENTS; k++)
        ok = LIST_PUSH(&d->surfaces,
                       ((surface){.condition = &tube->side[k == BORE ? INSIDE : OUTSIDE].condition,
                                  .flow = k != BORE}));
    ok = ((ok && add_tube_mirrors(tube, d)) || OUT_OF_MEMORY(f)) &&
         (fits_grid(tube) ? describe_tube_grid : describe_tube_cells)(p, d, f);
    d->flow_unit = "W a pitch";
    return ok;
}

bool complete_tube(domain *d, fault *f) {
    return d->grid.patch ? complete_grid(d, f) : complete_tube_cells(d, f);
}
