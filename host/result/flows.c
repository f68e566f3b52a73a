#include "host/result/figures.h"

#include <float.h>

static void add_edge_flow(const boundary_edge *edge, const condition *c, double t0, double t1,
                          segment_flow *flow) {
    double area = element_measure(edge->element);
    double h = or_zero(c->convection.h), fluid = or_zero(c->convection.temperature);
    double imposed = or_zero(c->heat_flux) * area;
    double convected = h * element_integral(edge->element, fluid - t0, fluid - t1);
    flow->watts += imposed + convected;
    flow->gross += fabs(imposed) + fabs(convected);
    flow->area += area;
    flow->level += h * area * fluid;
}

static void add_reaction(const fixed_node *node, const grid_layout *layout,
                         const double *temperature, segment_flow *flow) {
    double heat = node->row_of_a.leak * node->temperature - node->load;
    for (int di = -1; di <= 1; di++)
        for (int dj = -1; dj <= 1; dj++)
            heat += node->row_of_a.c[1 + di][1 + dj] *
                    (node->temperature -
                     temperature[layout_slot(layout, node->line + di, node->row + dj)]);
    flow->watts += heat;
    flow->gross += fabs(heat);
    flow->level += star_diagonal(&node->row_of_a) * node->temperature;
}

void measure_flows(const body *b, const grid_system *s, const double *temperature,
                   segment_flow *flows) {
    for (size_t k = 0; k < s->edges.count; k++) {
        const boundary_edge *edge = &s->edges.item[k];
        add_edge_flow(
            edge, b->segments[edge->segment].condition,
            temperature[layout_slot(&s->layout, edge->line, edge->row)],
            temperature[layout_slot(&s->layout, edge->line + edge->di, edge->row + edge->dj)],
            &flows[edge->segment]);
    }
    for (size_t k = 0; k < s->fixed.count; k++)
        add_reaction(&s->fixed.item[k], &s->layout, temperature, &flows[s->fixed.item[k].segment]);
}

static double patch_source(const body *b, int i, int j) {
    int index = body_patch(b, i, j);
    if (index == NO_MATERIAL)
        return 0;
    double x0 = b->x.edge[i], x1 = b->x.edge[i + 1];
    return or_zero(b->materials[index]->heat_source) * revolution(b, (x0 + x1) / 2) * (x1 - x0) *
           (b->y.edge[j + 1] - b->y.edge[j]);
}

void balance_energy(const segment_flow *flows, result *r) {
    const body *b = &r->body;
    double gross = 0, level = 0;
    r->heat_source = 0;
    for (int i = 0; i < b->x.intervals; i++)
        for (int j = 0; j < b->y.intervals; j++) {
            r->heat_source += patch_source(b, i, j);
            gross += fabs(patch_source(b, i, j));
        }
    double net = r->heat_source;
    for (int k = 0; k < b->segment_count; k++) {
        net += flows[k].watts;
        gross += flows[k].gross;
        level += flows[k].level;
    }
    /* In a body at one temperature both sums are rounding, and their ratio says nothing. */
    r->energy_imbalance = gross <= 64 * DBL_EPSILON * level ? 0 : fabs(net) / gross;
}
