#include "host/coil/circuit.h"

#include "kernels/memory.h"

#include <math.h>

/* Enough for six digits. */
enum { STRIPS = 400 };

/* In a strip, the gas comes a share 1 - exp(-UA / C) of the way to the tube's temperature, while
 * that approaches the gas's exponentially. */
static void cross_row(circuit_row *row, double inlet, double *gas) {
    const double of_gas = -expm1(-row->conductance / row->gas_rate),
                 units = of_gas * row->gas_rate / STRIPS / row->tube_rate,
                 tube_share = -expm1(-units),
                 gas_share = of_gas * (units > 0 ? tube_share / units : 1);
    const int first = row->pass % 2 ? STRIPS - 1 : 0, last = STRIPS - 1 - first;
    double tube = inlet, tubes = 0, gases = 0, cooling = 0;
    row->end[0].gas[0] = gas[first];
    row->end[1].gas[0] = gas[last];
    for (int n = 0; n < STRIPS; n++) {
        double *strip = &gas[first ? first - n : n];
        const double excess = *strip - tube;
        gases += *strip;
        tubes += tube + tube_share * excess / 2;
        cooling += gas_share * excess;
        tube += tube_share * excess;
        *strip -= gas_share * excess;
    }
    row->end[0].gas[1] = gas[first];
    row->end[1].gas[1] = gas[last];
    row->end[0].tube = row->tube_inlet = inlet;
    row->end[1].tube = row->tube_outlet = tube;
    row->tube_mean = tubes / STRIPS;
    row->gas_inlet = gases / STRIPS;
    row->gas_outlet = (gases - cooling) / STRIPS;
    row->heat = row->gas_rate * cooling / STRIPS;
}

static void cross_coil(circuit *c, double gas_inlet, const double *pass_inlet) {
    double gas[STRIPS];
    for (int n = 0; n < STRIPS; n++)
        gas[n] = gas_inlet;
    for (int k = 0; k < c->passes; k++)
        c->pass_outlet[k] = pass_inlet[k];
    for (circuit_row *row = c->row; row < c->row + c->rows; row++) {
        cross_row(row, pass_inlet[row->pass], gas);
        c->pass_outlet[row->pass] += row->heat / c->pass_rate[row->pass];
    }
}

/* With u the passes' inlets less the gas's, the outlets are M u. Pass k + 1 feeds pass k, so
 * u[k] = (M u)[k + 1], which holds no u past k + 1. Going along the gas, each u[k] is thus found as
 * a multiple ratio[k] of the next. `m` has M by columns. */
static void find_inlets(const circuit *c, const double *m, double *ratio, double *inlet) {
    const int n = c->passes;
    for (int k = 0; k + 1 < n; k++) {
        double returned = 0;
        for (int j = 0; j <= k; j++)
            returned = (j > 0 ? ratio[j - 1] * returned : 0) + m[j * n + k + 1];
        ratio[k] = m[(k + 1) * n + k + 1] / (1 - returned);
    }
    inlet[n - 1] = c->tube_inlet;
    for (int k = n - 2; k >= 0; k--)
        inlet[k] = c->gas_inlet + ratio[k] * (inlet[k + 1] - c->gas_inlet);
}

bool solve_circuit(circuit *c) {
    const size_t n = (size_t)c->passes;
    double *m = array_new(n + 2, n * sizeof *m);
    if (!m)
        return false;
    double *inlet = m + n * n, *ratio = inlet + n;
    for (size_t j = 0; j < n; j++) {
        inlet[j] = 1;
        cross_coil(c, 0, inlet);
        inlet[j] = 0;
        for (size_t k = 0; k < n; k++)
            m[j * n + k] = c->pass_outlet[k];
    }
    find_inlets(c, m, ratio, inlet);
    cross_coil(c, c->gas_inlet, inlet);
    array_free(m);
    return true;
}
