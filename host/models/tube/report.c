/* The result's `films` and `rating`. */
#include "host/models/tube/tube.h"

static void add_film(json films, int side, const tube_flow *flow) {
    const film_report *film = &flow->film;
    const json entry = json_object(films, side_names[side]);
    json_number(entry, "h", film->h);
    json_number(entry, "reynolds", film->reynolds);
    json_number(entry, "prandtl", film->prandtl);
    json_number(entry, "nusselt", film->nusselt);
    json_text(entry, "correlation", film->correlation);
    json_number(entry, "spread", extreme_share(film, fmax) - extreme_share(film, fmin));
    const json others = json_object(entry, "correlations");
    for (int k = 0; film->applicable[k].name; k++)
        json_number(others, film->applicable[k].name, film->applicable[k].h);
    json_number(entry, "velocity", film->velocity);
    json_number(entry, "pressure_drop", film->pressure_drop * (side == INSIDE ? flow->length : 1));
    if (side == INSIDE)
        json_number(entry, "pressure_gradient", film->pressure_drop);
    json_text(entry, "friction_correlation", film->friction);
    const json properties = json_object(entry, "fluid");
    json_number(properties, "density", film->bulk.density);
    json_number(properties, "specific_heat", film->bulk.specific_heat);
    json_number(properties, "viscosity", film->bulk.viscosity);
    json_number(properties, "conductivity", film->bulk.conductivity);
}

static void add_sides(json parent, const char *key, const double value[SIDES]) {
    const json entry = json_object(parent, key);
    for (int side = 0; side < SIDES; side++)
        json_number(entry, side_names[side], value[side]);
}

static void add_row(json rows, const rated_row *row) {
    const json entry = json_object(rows, NULL);
    json_number(entry, "pass", (double)row->pass);
    json_number(entry, "duty", row->duty);
    for (int side = 0; side < SIDES; side++) {
        const json own = json_object(entry, side_names[side]);
        json_number(own, "inlet", row->side[side].inlet);
        json_number(own, "outlet", row->side[side].outlet);
        json_number(own, "h", row->side[side].h);
        json_number(own, "reynolds", row->side[side].reynolds);
    }
    json_number(entry, "hottest_metal", row->hottest_metal);
    json_number(entry, "fin_efficiency", row->fin_efficiency);
}

static void add_rating(json root, const coil_rating *r, double shown_heat) {
    const json entry = json_object(root, "rating");
    json_number(entry, "duty", r->duty);
    json_numbers(entry, "duty_range", r->duty_range, 2);
    json_number(entry, "effectiveness", r->effectiveness);
    json_number(entry, "conductance", r->conductance);
    add_sides(entry, "mass_flow", r->mass_flow);
    add_sides(entry, "outlet", r->outlet);
    add_sides(entry, "pressure_drop", r->pressure_drop);
    json_number(entry, "hottest_metal", r->rows.item[r->hottest_row].hottest_metal);
    json_number(entry, "hottest_row", (double)r->hottest_row + 1);
    json_number(entry, "mesh_difference", fabs(r->draft_heat / shown_heat - 1));
    const json rows = json_array(entry, "rows");
    for (size_t k = 0; k < r->rows.count; k++)
        add_row(rows, &r->rows.item[k]);
}

void report_flows(const domain *d, const double *heat_flow, json root) {
    const finned_tube *tube = d->problem->model;
    if (!has_flow(&tube->side[INSIDE]) && !has_flow(&tube->side[OUTSIDE]))
        return;
    const json films = json_object(root, "films");
    for (int side = 0; side < SIDES; side++)
        if (has_flow(&tube->side[side]))
            add_film(films, side, &tube->side[side].flow);
    if (tube->rating.rows.count > 0)
        add_rating(root, &tube->rating, heat_flow[INSIDE]);
}
