/* Radiation between the patches of an enclosure, as an operator beside a sparse matrix.
 *
 * Patch p, of absorbing area a_p and emissive power E_p, loses
 *     q_p = sum over n of C_pn (E_p - E_n) + C_p E_p,
 * where C holds the total exchange areas (Hottel and Sarofim, 1967). It absorbs a_p E_p - q_p.
 * C is for the absorbing areas of some earlier state. What those have changed since is a resistance
 * in series, 1 / a - 1 / a_then, which a few rounds of iteration take in. Each conserves heat. */
#pragma once

#include "kernels/portable.h"

#include <stddef.h>

typedef struct {
    int patches, rounds;
    const double *between, *to_openings; /* C_pn, which is symmetric; and C_p */
    const double *resistance;
} exchange_network;

/* Its product with x is what the nodes absorb when their temperatures change by x. */
typedef struct {
    exchange_network network;
    long networks; /* rises whenever `between` changes */
    const double *absorbing_area;
    /* An entry joins a patch to one of its nodes. Those of a patch are consecutive. */
    int entries, nodes;
    const int *first_of_patch, *patch, *dof;
    const int *first_of_node, *by_node;  /* the entries, node after node */
    const double *emission, *absorption; /* dE_p / dT, and the node's share of what is absorbed */
} surface_exchange;

static inline surface_exchange transposed_exchange(surface_exchange x) {
    const double *held = x.emission;
    x.emission = x.absorption;
    x.absorption = held;
    return x;
}

static inline ON_EITHER_SIDE double power_of_patch(const surface_exchange *e, int p,
                                                   const double *x) {
    double power = 0;
    for (int k = e->first_of_patch[p]; k < e->first_of_patch[p + 1]; k++)
        power += e->emission[k] * x[e->dof[k]];
    return power;
}

static inline ON_EITHER_SIDE void absorb_at_node(const surface_exchange *e, int node,
                                                 const double *power, const double *loss,
                                                 double *y) {
    for (int n = e->first_of_node[node]; n < e->first_of_node[node + 1]; n++) {
        const int k = e->by_node[n], p = e->patch[k];
        y[e->dof[k]] -= e->absorption[k] * (e->absorbing_area[p] * power[p] - loss[p]);
    }
}

/* On the host. `scratch` has a number for each patch. */
void find_losses(const exchange_network *network, const double *power, double *loss,
                 double *scratch, int threads);

/* On the host: y -= the product with x. `scratch` has three numbers for each patch. */
void subtract_exchange(const surface_exchange *e, const double *x, double *y, double *scratch,
                       int threads);
