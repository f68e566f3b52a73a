/* The finned tube's own figures. */
#include "host/mesh/tube.h"
#include "host/result/figures.h"

/* The mean temperature through the fin's thickness, at an edge of x. */
static double mean_across_fin(const result *r, int edge) {
    const double *t = r->temperature + r->layout.line[r->body.x.node[edge]].origin;
    int cells = r->body.y.node[1];
    double excess = 0;
    for (int j = 0; j < cells; j++)
        excess += (t[j] + t[j + 1]) / 2 - t[0];
    return t[0] + excess / cells;
}

/* The flux into a surface held at `temperature`: NaN when it is nothing to compare with. */
static double flux_at(const condition *c, double temperature) {
    double h = or_zero(c->convection.h);
    double flux = or_zero(c->heat_flux) + h * (or_zero(c->convection.temperature) - temperature);
    return h > 0 && fabs(flux) > 1e-12 * h * temperature ? flux : NAN;
}

void measure_tube(const segment_flow *flows, result *r) {
    const finned_tube *tube = &r->problem->tube;
    const struct tube_geometry *g = &tube->geometry;
    double outside = 0;
    for (int k = BARE_TUBE; k < TUBE_SEGMENTS; k++)
        outside += flows[k].watts;
    r->heat_flow[0] = (named_flow){"inside", 2 * flows[BORE].watts};
    r->heat_flow[1] = (named_flow){"outside", 2 * outside};
    r->heat_source *= 2;

    double under_fin = mean_across_fin(r, r->body.segments[LAYER_EDGE].x0);
    double root = mean_across_fin(r, r->body.segments[FIN_FACE].x0);
    double fin_heat = flows[FIN_FACE].watts + flows[FIN_TIP].watts;
    double fin_area = flows[FIN_FACE].area + flows[FIN_TIP].area;
    double footprint = M_PI * g->outer_radius * g->fin_thickness;
    r->fin = (fin_figures){
        .efficiency = fin_heat / (fin_area * flux_at(&tube->outside, root)),
        .effectiveness = fin_heat / (footprint * flux_at(&tube->outside, under_fin)),
        .heat_per_length = 2 * outside / g->fin_pitch,
        .contact_temperature_drop = fabs(root - under_fin),
    };
}
