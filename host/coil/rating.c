/* What is read off a coil whose rows have been solved. */
#include "host/coil/rows.h"

#include <stdlib.h>

/* The extremes of a row lie at its two ends, where the gas meets it or leaves it. */
enum { CORNERS = 4 };

static pitch_state corner_of(const coil_model *m, int k, int corner) {
    const struct row_end *end = &m->exchange[k].end[corner / 2];
    pitch_state at = {.fluid = {end->tube, end->gas[corner % 2]},
                      .flow_share = m->row[k].at.flow_share};
    for (int side = 0; side < SIDES; side++)
        at.metal[side] = metal_at(&at, m->row[k].shares.mean[side]);
    return at;
}

static double hottest_metal(const coil_row *row, const pitch_state *at) {
    return fmax(metal_at(at, row->shares.metal.min), metal_at(at, row->shares.metal.max));
}

/* Where the fluids have all but met, they count as equal: the rest would be rounding. */
static pitch_state hottest_corner(const coil_model *m, int k) {
    pitch_state best = corner_of(m, k, 0);
    for (int corner = 1; corner < CORNERS; corner++) {
        const pitch_state other = corner_of(m, k, corner);
        best = hottest_metal(&m->row[k], &other) > hottest_metal(&m->row[k], &best) ? other : best;
    }
    if (fabs(best.fluid[INSIDE] - best.fluid[OUTSIDE]) < 1e-3)
        best.fluid[OUTSIDE] = best.fluid[INSIDE];
    return best;
}

static rated_row rate_row(const coil_model *m, int k) {
    const coil_row *row = &m->row[k];
    const circuit_row *own = &m->exchange[k];
    const bool flows = !isnan(m->mass_flow[INSIDE]);
    return (rated_row){
        .pass = m->circuit.passes - own->pass,
        .duty = m->circuit.gas_inlet > m->circuit.tube_inlet ? own->heat : -own->heat,
        .fin_efficiency = row->shares.fin_efficiency,
        .side = {
            {own->tube_inlet, own->tube_outlet, flows ? row->film[INSIDE].h : NAN,
             flows ? row->film[INSIDE].reynolds : NAN},
            {own->gas_inlet, own->gas_outlet, row->film[OUTSIDE].h, row->film[OUTSIDE].reynolds}}};
}

static double duty_of(const coil_model *m) {
    double heat = 0;
    for (int k = 0; k < m->circuit.rows; k++)
        heat += m->exchange[k].heat;
    return fabs(heat);
}

/* A row has its share of what the whole bank would lose at the row's temperature. */
static void add_pressure_drops(const coil_model *m, coil_rating *r) {
    const circuit *c = &m->circuit;
    const fluid *gas = &m->drafts->tube.side[OUTSIDE].flow.fluid;
    r->pressure_drop[INSIDE] = isnan(m->mass_flow[INSIDE]) ? NAN : 0;
    r->pressure_drop[OUTSIDE] =
        m->row[0].film[OUTSIDE].acceleration *
        (1 / state_of(gas, r->outlet[OUTSIDE]).density - 1 / state_of(gas, c->gas_inlet).density);
    for (int k = 0; k < c->rows; k++) {
        const film_report *film = m->row[k].film;
        r->pressure_drop[INSIDE] +=
            film[INSIDE].pressure_drop * m->size.length / m->rows_in_pass[c->row[k].pass];
        r->pressure_drop[OUTSIDE] += film[OUTSIDE].pressure_drop / c->rows;
    }
}

static coil_rating rating_of(const coil_model *m, rated_row *rows) {
    const circuit *c = &m->circuit;
    coil_rating r = {.rows = {rows, (size_t)c->rows},
                     .duty = duty_of(m),
                     .mass_flow = {m->mass_flow[INSIDE], m->mass_flow[OUTSIDE]},
                     .outlet = {c->pass_outlet[0], c->row[c->rows - 1].gas_outlet}};
    for (int k = 0; k < c->rows; k++) {
        rows[k] = rate_row(m, k);
        r.conductance += c->row[k].conductance;
    }
    r.effectiveness =
        fmax(fabs(r.outlet[INSIDE] - c->tube_inlet), fabs(r.outlet[OUTSIDE] - c->gas_inlet)) /
        fabs(c->gas_inlet - c->tube_inlet);
    add_pressure_drops(m, &r);
    return r;
}

static bool doubt_row(const coil_model *m, int k, warning_list *warnings, fault *f) {
    finned_tube *tube = &m->drafts->tube;
    const coil_row *row = &m->row[k];
    warning_list *own = &tube->warnings;
    char where[48];
    text_format(where, sizeof where, "where it leaves row %d", k + 1);
    own->count = 0;
    if (!check_phase(tube, INSIDE, m->exchange[k].tube_outlet, where, own, f) ||
        !check_phase(tube, OUTSIDE, m->exchange[k].gas_outlet, where, own, f) ||
        !set_films(tube, &row->at, own, f))
        return false;
    for (int corner = 0; corner < CORNERS; corner++) {
        const pitch_state at = corner_of(m, k, corner);
        for (int side = 0; side < SIDES; side++) {
            doubt_wall(tube, side, at.fluid[side], metal_at(&at, row->shares.surface[side].min),
                       own);
            doubt_wall(tube, side, at.fluid[side], metal_at(&at, row->shares.surface[side].max),
                       own);
        }
    }
    warn_of_new(warnings, own);
    own->count = 0;
    return true;
}

/* With the least and the greatest film outside that any correlation gives. */
static bool find_duty_range(coil_model *m, coil_rating *r, fault *f) {
    const film_report *film = &m->row[m->circuit.rows / 2].film[OUTSIDE];
    const double scale[2] = {extreme_share(film, fmin), extreme_share(film, fmax)};
    for (int end = 0; end < 2; end++) {
        m->film_scale = scale[end];
        if (!balance_fluids(m, f))
            return false;
        r->duty_range[end] = scale[end] == 1 ? r->duty : duty_of(m);
    }
    return true;
}

/* Each row has one more draft there, since its films differ from the row's means. */
static bool find_hottest(coil_model *m, coil_rating *r, pitch_state *hottest, fault *f) {
    for (int k = 0; k < m->circuit.rows; k++) {
        const pitch_state at = hottest_corner(m, k);
        draft_figures found;
        if (!set_films(&m->drafts->tube, &at, NULL, f) || !solve_draft(m->drafts, &found, f))
            return false;
        r->rows.item[k].hottest_metal = found.metal.max;
        if (k > 0 && found.metal.max <= r->rows.item[r->hottest_row].hottest_metal)
            continue;
        r->hottest_row = (size_t)k;
        r->draft_heat = at.fluid[INSIDE] != at.fluid[OUTSIDE] ? found.heat : NAN;
        *hottest = at;
        m->of_hottest = m->drafts->warnings;
        for (int side = 0; side < SIDES; side++)
            m->hottest_films[side] = m->drafts->tube.side[side].flow.film;
    }
    return true;
}

static bool show_hottest(coil_model *m, finned_tube *tube, coil_rating *r, fault *f) {
    pitch_state at = {0};
    if (!find_hottest(m, r, &at, f) || !adopt_films(tube, m->hottest_films, &at, f))
        return false;
    const warning_list *shown = &m->of_hottest; /* which the document's own solve will give */
    for (const warning *w = m->of_materials.item; w < m->of_materials.item + m->of_materials.count;
         w++)
        if (!has_warning(shown, w))
            warn(&tube->warnings, w->code, w->pointer, "%s", w->text);
    return true;
}

static bool read_off(coil_model *m, problem *p, fault *f) {
    finned_tube *tube = p->model;
    rated_row *rows =
        reader_allocate(&(reader){.f = f, .held = &p->held}, (size_t)m->circuit.rows, sizeof *rows);
    if (!rows)
        return false;
    coil_rating r = rating_of(m, rows);
    bool ok = show_hottest(m, tube, &r, f);
    for (int k = 0; ok && k < m->circuit.rows; k++)
        ok = doubt_row(m, k, &tube->warnings, f);
    for (int side = 0; side < SIDES; side++)
        doubt_pressure_drop(tube, side, r.pressure_drop[side], &tube->warnings);
    ok = ok && find_duty_range(m, &r, f);
    if (ok)
        tube->rating = r;
    return ok;
}

bool rate_coil(problem *p, drafter *d, fault *f) {
    coil_model *m = calloc(1, sizeof *m);
    const bool ok = (m || OUT_OF_MEMORY(f)) && solve_rows(m, d, f) && read_off(m, p, f);
    free(m);
    return ok;
}
