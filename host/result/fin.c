/* The finned tube's own figures. */
#include "host/mesh/tube.h"
#include "host/result/figures.h"

/* The mean temperature through the fin's thickness, at an edge of x. */
static place across_fin(const result *r, int edge, double time) {
    const body *b = &r->domain->body;
    const double *t = r->temperature + r->domain->layout.line[b->x.node[edge]].origin;
    const int cells = b->y.node[1];
    double excess = 0;
    for (int j = 0; j < cells; j++)
        excess += (t[j] + t[j + 1]) / 2 - t[0];
    return (place){b->x.edge[edge], b->y.edge[1], time, t[0] + excess / cells};
}

/* The flux into a surface at the place's temperature: NaN when it is nothing to compare with. */
static double flux_at(const condition *c, const place *at) {
    const double t = at->temperature, far = property_at(c->radiation.temperature, at);
    const double h = property_at(c->convection.coefficient, at);
    const double h_radiative = STEFAN_BOLTZMANN * property_at(c->radiation.coefficient, at) *
                               (far * far + t * t) * (far + t);
    const double flux = property_at(c->heat_flux, at) +
                        h * (property_at(c->convection.temperature, at) - t) +
                        h_radiative * (far - t);
    return h + h_radiative > 0 && fabs(flux) > 1e-12 * (h + h_radiative) * t ? flux : NAN;
}

fin_figures measure_fin(const result *r, const surface_flow *flows, double time) {
    const finned_tube *tube = &r->domain->problem->tube;
    const segment *segments = r->domain->body.segments.item;
    const struct tube_geometry *g = &tube->geometry;
    const place under_fin = across_fin(r, segments[LAYER_EDGE].x0, time),
                root = across_fin(r, segments[FIN_FACE].x0, time);
    const double fin_heat = flows[FIN_FACE].watts + flows[FIN_TIP].watts;
    const double fin_area = flows[FIN_FACE].area + flows[FIN_TIP].area;
    const double footprint = M_PI * g->outer_radius * g->fin_thickness;
    return (fin_figures){
        .efficiency = fin_heat / (fin_area * flux_at(&tube->outside, &root)),
        .effectiveness = fin_heat / (footprint * flux_at(&tube->outside, &under_fin)),
        .heat_per_length = r->heat_flow[r->domain->surfaces.item[FIN_FACE].flow] / g->fin_pitch,
        .contact_temperature_drop = fabs(root.temperature - under_fin.temperature),
    };
}
