#include "host/coil/rows.h"

enum { MOST_BALANCES = 400, UNDAMPED_BALANCES = 12, MOST_ROUNDS = 30 };
/* Of the inlets' difference; and of a row's resistance. Each round gains about two digits. */
static const double balanced = 1e-10, settled = 1e-5;
/* In kelvin. A draft needs some difference, even where the fluids have none. */
static const double least_difference = 0.1;

/* The first passes of the flow inside take the rows that are left over. */
static void arrange_passes(coil_model *m) {
    circuit *c = &m->circuit;
    const int each = (int)m->size.rows_per_pass;
    c->passes = each > 0             ? (c->rows + each - 1) / each
                : m->size.passes > 0 ? (int)m->size.passes
                                     : 1;
    for (int k = 0; k < c->rows; k++)
        m->rows_in_pass[c->passes - 1 - (each > 0 ? k / each : k % c->passes)]++;
    for (int pass = 0, k = 0; pass < c->passes; pass++)
        for (int n = 0; n < m->rows_in_pass[pass]; n++)
            m->exchange[k++].pass = pass;
}

static void start_rows(coil_model *m, drafter *d) {
    const finned_tube *tube = &d->tube;
    const tube_side *inner = &tube->side[INSIDE];
    const tube_flow *gas = &tube->side[OUTSIDE].flow;
    circuit *c = &m->circuit;
    m->drafts = d;
    m->size = d->asked->study.rating;
    m->film_scale = 1;
    *c = (circuit){.row = m->exchange,
                   .rows = (int)tube->bank.rows,
                   .gas_inlet = gas->temperature,
                   .tube_inlet = is_given(inner->condition.temperature)
                                     ? inner->condition.temperature.constant
                                     : inner->condition.convection.temperature.constant,
                   .pass_rate = m->pass_rate,
                   .pass_outlet = m->pass_outlet};
    arrange_passes(m);
    const double tubes = (double)m->size.tubes_per_row, first_rows = m->rows_in_pass[c->passes - 1];
    m->mass_flow[OUTSIDE] = gas->mass_flux * tubes * m->size.length * tube->bank.transverse_pitch;
    m->mass_flow[INSIDE] = has_flow(inner)
                               ? inner->flow.mass_flux * M_PI *
                                     pow(tube->geometry.inner_radius, 2) * tubes * first_rows
                               : NAN;
    for (int k = 0; k < c->rows; k++) {
        circuit_row *own = &m->exchange[k];
        own->gas_inlet = own->gas_outlet = c->gas_inlet;
        own->tube_inlet = own->tube_outlet = m->pass_outlet[own->pass] = c->tube_inlet;
        m->row[k].at = inlet_state(tube);
        m->row[k].at.fluid[INSIDE] = c->tube_inlet;
        m->row[k].at.flow_share = first_rows / m->rows_in_pass[own->pass];
    }
}

/* A deposit's temperature goes by the film before, so each row keeps its own. */
static bool update_films(coil_model *m, coil_row *row, const pitch_state *at, fault *f) {
    finned_tube *tube = &m->drafts->tube;
    for (int side = 0; side < SIDES; side++)
        tube->side[side].flow.film = row->film[side];
    const bool ok = set_films(tube, at, NULL, f);
    for (int side = 0; side < SIDES; side++)
        row->film[side] = tube->side[side].flow.film;
    return ok;
}

/* Of the films that were set last, with their deposits. A fixed temperature has none. */
static double film_resistance(const coil_model *m, const coil_row *row) {
    const tube_side *sides = m->drafts->tube.side;
    const double inner = sides[INSIDE].condition.convection.coefficient.constant,
                 outer = in_series(m->film_scale * sides[OUTSIDE].flow.film.h,
                                   sides[OUTSIDE].condition.fouling);
    return (isnan(inner) ? 0 : 1 / (inner * row->shares.area[INSIDE])) +
           1 / (outer * row->shares.area[OUTSIDE]);
}

static double share_of(const pitch_state *at, double temperature) {
    return (temperature - at->fluid[INSIDE]) / (at->fluid[OUTSIDE] - at->fluid[INSIDE]);
}

static temperature_range shares_of(const pitch_state *at, temperature_range range) {
    const double a = share_of(at, range.min), b = share_of(at, range.max);
    return (temperature_range){fmin(a, b), fmax(a, b)};
}

static bool draft_row(coil_model *m, coil_row *row, double *change, fault *f) {
    pitch_state at = row->at;
    const double rise = at.fluid[OUTSIDE] - at.fluid[INSIDE];
    at.fluid[OUTSIDE] = at.fluid[INSIDE] + copysign(fmax(fabs(rise), least_difference), rise);
    draft_figures *found = &row->shares;
    if (!update_films(m, row, &at, f) || !solve_draft(m->drafts, found, f))
        return false;
    const double whole = (at.fluid[INSIDE] - at.fluid[OUTSIDE]) / found->heat,
                 metal = whole - film_resistance(m, row);
    *change = fmax(*change, fabs(metal - row->metal_resistance) / whole);
    row->metal_resistance = metal;
    found->metal = shares_of(&at, found->metal);
    for (int side = 0; side < SIDES; side++) {
        found->mean[side] = share_of(&at, found->mean[side]);
        found->surface[side] = shares_of(&at, found->surface[side]);
    }
    warn_of_new(&m->of_materials, &m->drafts->warnings);
    return true;
}

/* Each is the change of enthalpy over that of temperature, so that heat is conserved. */
static double capacity_rate(const coil_model *m, int side, double from, double to) {
    const tube_side *own = &m->drafts->tube.side[side];
    return has_flow(own) ? m->mass_flow[side] * mean_specific_heat(&own->flow.fluid, from, to)
                         : INFINITY;
}

static double approach(double from, double to, double damping) {
    return damping == 1 || isinf(to) ? to : from + damping * (to - from);
}

static bool update_rates(coil_model *m, double damping, fault *f) {
    const double pitches =
        (double)m->size.tubes_per_row * m->size.length / m->drafts->tube.geometry.fin_pitch;
    for (int k = 0; k < m->circuit.rows; k++) {
        coil_row *row = &m->row[k];
        circuit_row *own = &m->exchange[k];
        for (int side = 0; side < SIDES; side++)
            row->at.metal[side] = metal_at(&row->at, row->shares.mean[side]);
        if (!update_films(m, row, &row->at, f))
            return false;
        own->conductance = approach(
            own->conductance, pitches / (row->metal_resistance + film_resistance(m, row)), damping);
        own->gas_rate = approach(
            own->gas_rate, capacity_rate(m, OUTSIDE, own->gas_inlet, own->gas_outlet), damping);
        own->tube_rate = approach(own->tube_rate,
                                  capacity_rate(m, INSIDE, own->tube_inlet, own->tube_outlet) /
                                      m->rows_in_pass[own->pass],
                                  damping);
        if (k == 0 || own->pass != own[-1].pass)
            m->pass_rate[own->pass] = approach(
                m->pass_rate[own->pass],
                capacity_rate(m, INSIDE, own->tube_inlet, m->pass_outlet[own->pass]), damping);
    }
    return true;
}

/* The gas's mean is the one that drives the row's heat. Returns the largest change. */
static double update_temperatures(coil_model *m) {
    double change = 0;
    for (int k = 0; k < m->circuit.rows; k++) {
        const circuit_row *own = &m->exchange[k];
        const double mean[SIDES] = {own->tube_mean, own->tube_mean + own->heat / own->conductance};
        for (int side = 0; side < SIDES; side++) {
            change = fmax(change, fabs(mean[side] - m->row[k].at.fluid[side]));
            m->row[k].at.fluid[side] = mean[side];
        }
    }
    return change;
}

/* Properties that change steeply make the iteration swing, so it is damped if it goes on. */
bool balance_fluids(coil_model *m, fault *f) {
    circuit *c = &m->circuit;
    const double close = balanced * (fabs(c->gas_inlet - c->tube_inlet) + 0.01 * c->gas_inlet);
    for (int k = 0; k < MOST_BALANCES; k++) {
        if (!update_rates(m, k < UNDAMPED_BALANCES ? 1 : k < MOST_BALANCES / 4 ? 0.5 : 0.2, f))
            return false;
        if (!solve_circuit(c))
            return OUT_OF_MEMORY(f);
        if (update_temperatures(m) <= close)
            return true;
    }
    return REFUSE(f, "/study",
                  "The fluids' temperatures do not settle. Some property changes too steeply with "
                  "temperature.");
}

bool solve_rows(coil_model *m, drafter *d, fault *f) {
    double change = 0;
    start_rows(m, d);
    if (!draft_row(m, &m->row[0], &change, f))
        return false;
    for (int k = 1; k < m->circuit.rows; k++) {
        m->row[k].metal_resistance = m->row[0].metal_resistance;
        m->row[k].shares = m->row[0].shares;
    }
    for (int round = 0; round < MOST_ROUNDS; round++) {
        if (!balance_fluids(m, f))
            return false;
        if (round > 0 && change <= settled)
            return true;
        change = 0;
        m->of_materials.count = 0;
        for (int k = 0; k < m->circuit.rows; k++)
            if (!draft_row(m, &m->row[k], &change, f))
                return false;
    }
    return REFUSE(
        f, "/study",
        "The rows do not settle. Some conductivity changes too steeply with temperature.");
}
