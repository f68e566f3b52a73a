/* The finned tube's own figures. */
#include "host/models/tube/tube.h"
#include "kernels/physics/radiation.h"

static double temperature_at(const domain *d, const double *temperature, int along_r, int along_z) {
    const bool transposed = d->grid.row_axis == 0;
    return temperature[layout_dof(&d->layout, transposed ? along_z : along_r,
                                  transposed ? along_r : along_z)];
}

static int edge_at(const axis *a, double at) {
    int edge = 0;
    while (edge < a->intervals && a->edge[edge] < at)
        edge++;
    return edge;
}

/* The mean temperature through the fin's thickness, at a radius that is an edge of the grid. */
static place across_fin(const domain *d, const double *temperature, double r, double time) {
    const double half = ((const finned_tube *)d->problem->model)->geometry.fin_thickness / 2;
    const axis *radius = grid_axis(&d->grid, 0), *z = grid_axis(&d->grid, 1);
    const int node = radius->node[edge_at(radius, r)], cells = z->node[edge_at(z, half)];
    const double middle = temperature_at(d, temperature, node, 0);
    double excess = 0;
    for (int j = 0; j < cells; j++) {
        const double sum =
            temperature_at(d, temperature, node, j) + temperature_at(d, temperature, node, j + 1);
        excess += (sum / 2 - middle) * axis_spacing(z, axis_interval(z, j));
    }
    return (place){r, half, half, time, middle + excess / half, NULL};
}

/* The flux into a surface at the place's temperature: NaN when it is nothing to compare with. */
static double flux_at(const condition *c, double area, double emissivity, const place *at) {
    const double t = at->temperature, far = property_at(c->radiation.temperature, at);
    const double h = property_at(c->convection.coefficient, at);
    const double h_radiative = STEFAN_BOLTZMANN * emissivity * (far * far + t * t) * (far + t);
    const double flux = property_at(c->heat_flux, at) + property_at(c->power, at) / area +
                        h * (property_at(c->convection.temperature, at) - t) +
                        h_radiative * (far - t);
    return h + h_radiative > 0 && fabs(flux) > 1e-12 * (h + h_radiative) * t ? flux : NAN;
}

/* Fins that shade each other act as a bare surface of a lower emissivity would. */
static double fin_emissivity(const radiation_condition *r, const surface_flow *flows,
                             const place *at) {
    if (!r->enclosure)
        return property_at(r->emissivity, at);
    const double area = flows[FIN_FACE].field.measure + flows[FIN_TIP].field.measure,
                 mean = (flows[FIN_FACE].field.integral + flows[FIN_TIP].field.integral) / area;
    return (flows[FIN_FACE].radiation + flows[FIN_TIP].radiation) /
           (area * STEFAN_BOLTZMANN * (pow(property_at(r->temperature, at), 4) - pow(mean, 4)));
}

figure_group measure_fin(const domain *d, const double *temperature, const surface_flow *flows,
                         double time) {
    const finned_tube *tube = d->problem->model;
    const struct tube_geometry *g = &tube->geometry;
    const place under_fin = across_fin(d, temperature, g->outer_radius, time),
                root = across_fin(d, temperature, g->outer_radius + g->layer_thickness, time);
    const double fin_heat = flows[FIN_FACE].watts + flows[FIN_TIP].watts;
    const double fin_area = flows[FIN_FACE].field.measure + flows[FIN_TIP].field.measure;
    const double area = d->flow_factor * (fin_area + flows[BARE_TUBE].field.measure +
                                          flows[LAYER_EDGE].field.measure);
    const radiation_condition *glow = &tube->outside.radiation;
    const double footprint = M_PI * g->outer_radius * g->fin_thickness;
    const double outside = fin_heat + flows[BARE_TUBE].watts + flows[LAYER_EDGE].watts;
    return (figure_group){
        "fin",
        {
            {"efficiency",
             fin_heat / (fin_area *
                         flux_at(&tube->outside, area, fin_emissivity(glow, flows, &root), &root))},
            {"effectiveness",
             fin_heat /
                 (footprint * flux_at(&tube->outside, area,
                                      property_at(glow->emissivity, &under_fin), &under_fin))},
            {"heat_per_length", d->flow_factor * outside / g->fin_pitch},
            {"contact_temperature_drop", fabs(root.temperature - under_fin.temperature)},
        }};
}
