#include "host/assembly/enclosure.h"

#include "host/radiation/exchange_areas.h"
#include "kernels/element_loop/parameters.h"
#include "kernels/memory.h"

#include <string.h>

/* As shares of a patch's area: the least that it absorbs, and that it reflects. */
static const double least_emissivity = 1e-10, least_reflectivity = 1e-14;
/* The network is found again once a round of iteration would leave more than this share. */
static const double slowest_rate = 0.4;
/* What the rounds leave of a residual's losses, and of a Jacobian's. */
static const double residual_remainder = 1e-14, jacobian_remainder = 1e-3;

typedef struct {
    double emissivity, emissivity_slope, power, power_slope;
} radiating_point;

/* With the very emissivity that the element loop takes. */
static radiating_point state_at(const enclosures *e, const enclosed_face *face, int q,
                                bool wants_slope) {
    const element_basis *basis = e->form->weak.set[face->run->set].basis;
    const term_parameter *emissivity = face->term->parameter;
    const int *node = e->node_of + face->node;
    double t = e->temperature[node[0]];
    for (int i = 1; i < basis->nodes; i++)
        t += basis->shape[q][i] * (e->temperature[node[i]] - e->temperature[node[0]]);
    const lanes power = emissive_power(broadcast(t)), slope = emissive_slope(broadcast(t));
    radiating_point at = {emissivity->uniform, 0, LANE(power, 0), LANE(slope, 0)};
    if (emissivity->values || depends_on_temperature(emissivity))
        at.emissivity =
            parameter_at(emissivity, &(point_query){face->run, face->k, q, t, 0, wants_slope},
                         basis->points, &(int){0}, &at.emissivity_slope);
    return at;
}

static int points_of(const enclosures *e, const enclosed_face *face) {
    return e->form->weak.set[face->run->set].basis->points;
}

/* A running mean, which is exact on a patch at one temperature. */
static void find_powers(enclosures *e) {
    memset(e->absorbing_area, 0, (size_t)e->exchange.network.patches * sizeof(double));
    for (const enclosed_face *face = e->face; face < e->face + e->faces; face++)
        for (int q = 0; q < points_of(e, face); q++) {
            const radiating_point at = state_at(e, face, q, false);
            const double weight = e->measure[face->point + (size_t)q] * at.emissivity;
            double *power = &e->power[face->patch], *area = &e->absorbing_area[face->patch];
            *power =
                *area > 0 ? *power + weight / (*area + weight) * (at.power - *power) : at.power;
            *area += weight;
        }
    for (int p = 0; p < e->exchange.network.patches; p++) {
        const radiation_condition *far = e->surroundings[p];
        const double t = far ? property_at(far->temperature, &(place){.time = e->form->time,
                                                                      .error = &e->form->error})
                             : 0;
        const lanes power = emissive_power(broadcast(t));
        e->far_power[p] = LANE(power, 0);
        e->absorbing_area[p] = fmax(e->absorbing_area[p], least_emissivity * e->area[p] + 1e-100);
        e->power[p] -= e->far_power[p];
    }
}

/* No eigenvalue of the network passes twice the absorbing area. */
static double find_resistances(enclosures *e) {
    double rate = 0;
    for (int p = 0; p < e->exchange.network.patches; p++) {
        e->resistance[p] = 1 / e->absorbing_area[p] - 1 / e->reference_area[p];
        rate = fmax(rate, 2 * fabs(e->reference_area[p] / e->absorbing_area[p] - 1));
    }
    return rate;
}

static int rounds_for(double rate, double remainder) {
    return rate > remainder ? (int)ceil(log(remainder) / log(rate)) - 1 : 0;
}

/* A Jacobian that is kept then goes with the new network alone. */
static bool find_network(enclosures *e) {
    double *conductance = e->scratch;
    for (int p = 0; p < e->exchange.network.patches; p++) {
        e->reference_area[p] = e->absorbing_area[p];
        conductance[p] =
            e->absorbing_area[p] / fmax(1 - e->absorbing_area[p] / e->area[p], least_reflectivity);
    }
    e->exchange.network.rounds = 0;
    e->exchange.networks++;
    return find_exchange_areas(e->views, conductance, e->threads, e->between, e->to_openings);
}

bool irradiate(enclosures *e, backend *device, fault *f) {
    find_powers(e);
    if (find_resistances(e) > slowest_rate && !find_network(e))
        return OUT_OF_MEMORY(f);
    exchange_network network = e->exchange.network;
    network.rounds = rounds_for(find_resistances(e), residual_remainder);
    network.resistance = e->resistance;
    if (device)
        device->ops->device->find_losses(device, &network, e->exchange.networks, e->power, e->loss);
    else
        find_losses(&network, e->power, e->loss, e->scratch, e->threads);
    for (int p = 0; p < network.patches; p++)
        e->irradiation[p] = e->far_power[p] + e->power[p] - e->loss[p] / e->absorbing_area[p];
    for (const enclosed_face *face = e->face; face < e->face + e->faces; face++) {
        const size_t points = (size_t)points_of(e, face);
        double *values = (double *)face->term->parameter[1].values +
                         (size_t)(face->run->first + face->k) * points;
        for (size_t q = 0; q < points; q++)
            values[q] = e->irradiation[face->patch];
    }
    return true;
}

/* A change of emissivity acts as one of emission does, by the term's own slope. */
static void add_face(enclosures *e, const enclosed_face *face, bool whole) {
    const element_basis *basis = e->form->weak.set[face->run->set].basis;
    for (int q = 0; q < basis->points; q++) {
        const radiating_point at = state_at(e, face, q, whole);
        const double share = e->measure[face->point + (size_t)q] / e->absorbing_area[face->patch],
                     slope = at.emissivity * at.power_slope +
                             at.emissivity_slope * (at.power - e->irradiation[face->patch]),
                     mean = at.emissivity * sqrt(at.power_slope);
        for (int i = 0; i < basis->nodes; i++) {
            const int entry = e->entry_of[face->node + (size_t)i];
            const double weight =
                is_constrained(e->domain, e->exchange.dof[entry]) ? 0 : share * basis->shape[q][i];
            e->emission[entry] += weight * (whole ? slope : mean);
            e->absorption[entry] += weight * (whole ? at.emissivity : mean);
        }
    }
}

void linearize_exchange(enclosures *e, double weight, bool whole) {
    surface_exchange *x = &e->exchange;
    memset(e->emission, 0, (size_t)x->entries * sizeof(double));
    memset(e->absorption, 0, (size_t)x->entries * sizeof(double));
    for (const enclosed_face *face = e->face; face < e->face + e->faces; face++)
        add_face(e, face, whole);
    for (int k = 0; k < x->entries; k++)
        e->absorption[k] *= weight;
    x->network.rounds = rounds_for(find_resistances(e), jacobian_remainder);
    memcpy(e->kept_area, e->absorbing_area, (size_t)x->network.patches * sizeof(double));
    memcpy(e->kept_resistance, e->resistance, (size_t)x->network.patches * sizeof(double));
}
