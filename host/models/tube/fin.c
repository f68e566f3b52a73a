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
static double mean_on_grid(const domain *d, const double *temperature, double r, double half) {
    const axis *radius = grid_axis(&d->grid, 0), *z = grid_axis(&d->grid, 1);
    const int node = radius->node[edge_at(radius, r)], cells = z->node[edge_at(z, half)];
    const double middle = temperature_at(d, temperature, node, 0);
    double excess = 0;
    for (int j = 0; j < cells; j++) {
        const double sum =
            temperature_at(d, temperature, node, j) + temperature_at(d, temperature, node, j + 1);
        excess += (sum / 2 - middle) * axis_spacing(z, axis_interval(z, j));
    }
    return middle + excess / half;
}

static double mean_on_cells(const domain *d, const double *temperature, int section) {
    const cell_list *faces = &d->mesh.sections;
    const quadrature_rule rule = reference_of(faces, 0)->rule(2);
    double area = 0, integral = 0;
    for (size_t k = 0; k < faces->cells.count; k++) {
        placed_element e;
        place_cell(faces, k, d->mesh.points.item, &e);
        for (int q = 0; faces->cells.item[k].tag == section && q < rule.points; q++) {
            shape_values shape;
            evaluate_functions(e.type, rule.at[q], &shape);
            const double weight = rule.weight[q] * map_point(&e, &shape).determinant;
            area += weight;
            for (int i = 0; i < nodes_in(faces, k); i++)
                integral += weight * shape.value[i] * temperature[nodes_of(faces, k)[i]];
        }
    }
    return integral / area;
}

static place across_fin(const domain *d, const double *temperature, int section, double time) {
    const struct tube_geometry *g = &((const finned_tube *)d->problem->model)->geometry;
    const double r = section == FIN_ROOT ? root_radius(g) : g->outer_radius,
                 half = g->fin_thickness / 2;
    const double mean = d->grid.patch ? mean_on_grid(d, temperature, r, half)
                                      : mean_on_cells(d, temperature, section);
    return (place){r, d->dimension == 2 ? half : 0, half, time, mean, NULL};
}

/* A plate has no tip, but a place that is farthest from the root in temperature. */
static double tip_temperature(const surface_flow *flows, double root) {
    const field_summary tip = flows[FIN_TIP].field, face = flows[FIN_FACE].field;
    return tip.measure > 0                            ? tip.integral / tip.measure
           : face.greatest - root > root - face.least ? face.greatest
                                                      : face.least;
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
    const place under_fin = across_fin(d, temperature, UNDER_FIN, time),
                root =
                    g->layer_thickness > 0 ? across_fin(d, temperature, FIN_ROOT, time) : under_fin;
    const double fin_heat = flows[FIN_FACE].watts + flows[FIN_TIP].watts;
    const double fin_area = flows[FIN_FACE].field.measure + flows[FIN_TIP].field.measure;
    const double area = d->flow_factor * (fin_area + flows[BARE_TUBE].field.measure +
                                          flows[LAYER_EDGE].field.measure);
    const condition *exposed = &tube->side[OUTSIDE].condition;
    const radiation_condition *glow = &exposed->radiation;
    const double footprint = 2 * M_PI * g->outer_radius * g->fin_thickness / d->flow_factor;
    const double outside = fin_heat + flows[BARE_TUBE].watts + flows[LAYER_EDGE].watts;
    return (figure_group){
        "fin",
        {
            {"efficiency",
             fin_heat /
                 (fin_area * flux_at(exposed, area, fin_emissivity(glow, flows, &root), &root))},
            {"effectiveness",
             fin_heat /
                 (footprint *
                  flux_at(exposed, area, property_at(glow->emissivity, &under_fin), &under_fin))},
            {"heat_per_length", d->flow_factor * outside / g->fin_pitch},
            {"contact_temperature_drop", fabs(root.temperature - under_fin.temperature)},
            {"root_temperature", root.temperature},
            {"tip_temperature", tip_temperature(flows, root.temperature)},
        }};
}
