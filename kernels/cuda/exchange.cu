// A matrix less the exchange of radiation: kernels/exchange.h has the algebra.
#include "kernels/cuda/backend.cuh"

namespace {

__global__ void emit_kernel(device_state *state, surface_exchange e, const double *x,
                            double *power) {
    if (halted(state))
        return;
    for (size_t p = first_entry(); p < static_cast<size_t>(e.network.patches); p += entry_stride())
        power[p] = power_of_patch(&e, static_cast<int>(p), x);
}

// A thread for each patch goes down its column, which by symmetry is its row, so that a warp reads
// neighbouring entries. 8 bytes a pair of patches. `before` is NULL in the first round.
__global__ void loss_kernel(device_state *state, exchange_network network, const double *power,
                            const double *before, double *loss) {
    if (halted(state))
        return;
    const auto n = static_cast<size_t>(network.patches);
    const auto driving = [&](size_t p) {
        return before ? power[p] - network.resistance[p] * before[p] : power[p];
    };
    for (size_t p = first_entry(); p < n; p += entry_stride()) {
        const double own = driving(p);
        double sum = 0;
        for (size_t q = 0; q < n; q++)
            sum += network.between[q * n + p] * (own - driving(q));
        loss[p] = sum + network.to_openings[p] * own;
    }
}

__global__ void absorb_kernel(device_state *state, surface_exchange e, const double *power,
                              const double *loss, double *y) {
    if (halted(state))
        return;
    for (size_t node = first_entry(); node < static_cast<size_t>(e.nodes); node += entry_stride())
        absorb_at_node(&e, static_cast<int>(node), power, loss, y);
}

// `losses` has room for two rounds. Returns the last.
const double *queue_losses(cuda_backend &be, const exchange_network &network, const double *power,
                           double *losses) {
    const auto patches = static_cast<size_t>(network.patches);
    const double *loss = nullptr;
    for (int round = 0; round <= network.rounds && be.ok(); round++) {
        double *next = losses + round % 2 * patches;
        be.launch(loss_kernel, 2 * patches, network, power, loss, next);
        loss = next;
    }
    return loss;
}

struct exchange_product : linear_map {
    linear_map *sparse;
    surface_exchange e;
    size_t patches, entries;
    double *power, *losses;

    exchange_product(cuda_backend &be, linear_map *matrix, const surface_exchange *host)
        : sparse(matrix), e(*host), patches(host->network.patches), entries(host->entries),
          power(be.zeros<double>(patches)), losses(be.zeros<double>(2 * patches)) {
        e.first_of_patch = be.upload(e.first_of_patch, patches + 1);
        e.patch = be.upload(e.patch, entries);
        e.dof = be.upload(e.dof, entries);
        e.first_of_node = be.upload(e.first_of_node, static_cast<size_t>(e.nodes) + 1);
        e.by_node = be.upload(e.by_node, entries);
        e.network.between = be.upload(e.network.between, patches * patches);
        e.network.to_openings = be.upload(e.network.to_openings, patches);
        e.network.resistance = be.upload(e.network.resistance, patches);
        e.absorbing_area = be.upload(e.absorbing_area, patches);
        e.emission = be.upload(e.emission, entries);
        e.absorption = be.upload(e.absorption, entries);
    }

    void refresh(cuda_backend &be, map_source source) override {
        const surface_exchange &host = *source.exchange;
        sparse->refresh(be, source);
        if (e.networks != host.networks) {
            be.rewrite(e.network.between, host.network.between, patches * patches);
            be.rewrite(e.network.to_openings, host.network.to_openings, patches);
        }
        e.networks = host.networks;
        e.network.rounds = host.network.rounds;
        be.rewrite(e.network.resistance, host.network.resistance, patches);
        be.rewrite(e.absorbing_area, host.absorbing_area, patches);
        be.rewrite(e.emission, host.emission, entries);
        be.rewrite(e.absorption, host.absorption, entries);
    }

    void apply(cuda_backend &be, const double *x, double *y, const double *with,
               dot_targets to) override {
        sparse->apply(be, x, y, nullptr, {});
        be.launch(emit_kernel, patches, e, x, power);
        const double *loss = queue_losses(be, e.network, power, losses);
        be.launch(absorb_kernel, e.nodes, e, power, loss, y);
        deliver(be, y, y, with, to);
    }
};

} // namespace

linear_map *with_exchange(cuda_backend &be, linear_map *matrix, const surface_exchange *exchange) {
    return be.make<exchange_product>(matrix, exchange);
}

void cuda_find_losses(backend *base, const exchange_network *host, long revision,
                      const double *power, double *loss) {
    cuda_backend &be = cuda(base);
    be.guarded([&] {
        const auto patches = static_cast<size_t>(host->patches);
        exchange_network network = *host;
        network.between = be.revised(host->between, patches * patches, revision);
        network.to_openings = be.revised(host->to_openings, patches, revision);
        const scratch_space scratch(be);
        network.resistance = be.upload(host->resistance, patches);
        const double *found =
            queue_losses(be, network, be.upload(power, patches), be.zeros<double>(2 * patches));
        be.download(loss, found, patches);
    });
}
