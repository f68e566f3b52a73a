// Which entries the matrix of a form with no grid has. Each dof gets a chain of the elements that
// it lies in. Their order depends on the race, but the sorted rows that come from them do not.
#include "kernels/cuda/form.cuh"

#include <algorithm>
#include <climits>

namespace {

constexpr int MOST_COLUMNS = 256, TOO_LONG = -1;

// A slot is one node of one element, counted through all the sets. Links hold a slot plus one.
struct incidence {
    weak_form form;
    const int *first_slot; // of each set, and then their count
    int sets;
    int *head, *next; // by dof, and by slot
};

__device__ __forceinline__ int set_of_slot(const incidence &at, int slot) {
    int set = 0;
    for (int left = at.sets, half = left / 2; half > 0; left -= half, half = left / 2)
        set += at.first_slot[set + half] <= slot ? half : 0;
    return set;
}

__global__ void link_kernel(device_state * /*state*/, incidence at) {
    for_each_below(at.first_slot[at.sets], [&](int slot) {
        const int set = set_of_slot(at, slot),
                  dof = at.form.set[set].dof[slot - at.first_slot[set]];
        if (!is_constrained_dof(&at.form, dof))
            at.next[slot] = atomicExch(&at.head[dof], slot + 1);
    });
}

// Keeps the list ascending and with no repeats. Returns its new length.
__device__ __forceinline__ int insert(int *found, int count, int column) {
    int place = count;
    while (place > 0 && found[place - 1] > column)
        place--;
    if (place > 0 && found[place - 1] == column)
        return count;
    if (count == MOST_COLUMNS)
        return TOO_LONG;
    for (int k = count; k > place; k--)
        found[k] = found[k - 1];
    found[place] = column;
    return count + 1;
}

__device__ __forceinline__ int find_neighbours(const incidence &at, int p, int *found) {
    int count = 0;
    for (int link = at.head[p]; link != 0 && count != TOO_LONG; link = at.next[link - 1]) {
        const int set = set_of_slot(at, link - 1), nodes = at.form.set[set].basis->nodes;
        const int *dof = at.form.set[set].dof + (link - 1 - at.first_slot[set]) / nodes * nodes;
        for (int j = 0; j < nodes && count != TOO_LONG; j++)
            count = is_constrained_dof(&at.form, dof[j]) ? count : insert(found, count, dof[j]);
    }
    return count;
}

__global__ void length_kernel(device_state * /*state*/, incidence at, int *length) {
    int found[MOST_COLUMNS];
    for_each_below(static_cast<int>(at.form.dofs),
                   [&](int p) { length[p] = find_neighbours(at, p, found); });
}

__global__ void columns_kernel(device_state * /*state*/, incidence at, csr rows) {
    for_each_below(rows.rows, [&](int p) { find_neighbours(at, p, rows.column + rows.start[p]); });
}

bool lay_out(cuda_backend &be, const weak_form &host, row_allocator *allocate, csr &rows) {
    const device_form *form = form_on_device(be, &host, true);
    if (!form)
        return false;
    std::vector<int> first_slot = {0}, length(host.dofs);
    for (size_t s = 0; s < form->sets; s++) {
        const long slots =
            host.set[s].count > 0 ? 1L * host.set[s].count * host.set[s].basis->nodes : 0;
        if (first_slot.back() + slots >= INT_MAX)
            return false;
        first_slot.push_back(first_slot.back() + static_cast<int>(slots));
    }
    const double no_terms[GROUPS] = {};
    const weak_form on_device = form->refresh(be, host, no_terms).form;
    const scratch_space scratch(be);
    const auto slots = static_cast<size_t>(first_slot.back());
    const incidence at = {on_device, be.upload(first_slot), static_cast<int>(form->sets),
                          be.zeros<int>(host.dofs), be.zeros<int>(slots)};
    int *lengths = be.zeros<int>(host.dofs);
    be.launch(link_kernel, slots, at);
    be.launch(length_kernel, host.dofs, at, lengths);
    be.download(length.data(), lengths, host.dofs);
    if (!be.ok() || std::count(length.begin(), length.end(), TOO_LONG) > 0 ||
        !allocate(length.data(), host.dofs, &rows))
        return false;
    const auto entries = static_cast<size_t>(rows.start[rows.rows]);
    twin &columns = be.twin_of(rows.column, entries * sizeof(int));
    columns.is_current = true;
    be.launch(
        columns_kernel, host.dofs, at,
        csr{rows.rows, be.constant(rows.start, host.dofs + 1), static_cast<int *>(columns.device)});
    be.download(rows.column, static_cast<int *>(columns.device), entries);
    return true;
}

} // namespace

bool cuda_lay_out_rows(backend *base, const weak_form *form, row_allocator *allocate, csr *rows) {
    cuda_backend &be = cuda(base);
    bool has_run = false;
    be.guarded([&] { has_run = lay_out(be, *form, allocate, *rows); });
    return has_run && be.ok();
}
