#include "kernels/exchange.h"

#include "kernels/threads.h"

/* In differences, so that patches at one temperature exchange exactly nothing. */
static void lose_heat(const exchange_network *network, const double *power, double *loss,
                      thread_share own) {
    const size_t n = (size_t)network->patches;
    const index_range rows = share_of(n, own);
    for (size_t p = rows.first; p < rows.last; p++) {
        const double *area = network->between + p * n;
        double sum = 0;
#pragma omp simd reduction(+ : sum) simdlen(8)
        for (size_t q = 0; q < n; q++)
            sum += area[q] * (power[p] - power[q]);
        loss[p] = sum + network->to_openings[p] * power[p];
    }
}

void find_losses(const exchange_network *network, const double *power, double *loss,
                 double *scratch, int threads) {
    const size_t n = (size_t)network->patches;
    for (int round = 0; round <= network->rounds; round++) {
        for (size_t p = 0; p < n; p++)
            scratch[p] = round == 0 ? power[p] : power[p] - network->resistance[p] * loss[p];
        ON_THREADS(threads_for(n * n / 8, threads), lose_heat(network, scratch, loss, own));
    }
}

void subtract_exchange(const surface_exchange *e, const double *x, double *y, double *scratch,
                       int threads) {
    double *power = scratch + e->network.patches, *loss = power + e->network.patches;
    for (int p = 0; p < e->network.patches; p++)
        power[p] = power_of_patch(e, p, x);
    find_losses(&e->network, power, loss, scratch, threads);
    for (int node = 0; node < e->nodes; node++)
        absorb_at_node(e, node, power, loss, y);
}
