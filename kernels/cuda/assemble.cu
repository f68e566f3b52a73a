// One pass of the element loop on the device, with what comes before and after it.
#include "kernels/cuda/form.cuh"
#include "kernels/element_loop/constraints.h"

namespace {

__global__ void zero_constrained_kernel(device_state * /*state*/, const weak_form *form,
                                        double *residual) {
    for (size_t c = first_entry(); c < form->constraints; c += entry_stride())
        residual[form->constrained[c]] = 0;
}

// In one block. Two constraints may have one neighbour, but never on the same side.
__global__ void cut_stencil_kernel(device_state * /*state*/, const pass_tables *tables) {
    for (int turn = 0; turn < 2 * STENCIL_SIDES; turn++) {
        for (size_t c = threadIdx.x; c < tables->form.constraints; c += blockDim.x)
            cut_coupling(&tables->form, &tables->target, c, turn % STENCIL_SIDES,
                         turn >= STENCIL_SIDES);
        __syncthreads();
    }
}

// The twin of one of the matrix's arrays, cleared.
template <class T> T *to_write(cuda_backend &be, const T *host, size_t count) {
    twin &own = be.twin_of(host, count * sizeof(T));
    own.is_current = own.is_ahead = true;
    be.clear(own.device, own.bytes);
    return static_cast<T *>(own.device);
}

void aim_at_stencil(cuda_backend &be, const matrix_target &host, const pass_tables *at,
                    pass_tables &t) {
    t.target.grid = &at->grid;
    t.grid.layout = &at->layout;
    for (auto array : {&stencil::row_sum, &stencil::north, &stencil::east, &stencil::north_east,
                       &stencil::south_east})
        t.grid.*array = to_write(be, host.grid->*array, t.layout.coefficients);
    t.target.whole_grid = host.whole_grid ? &at->whole_grid : nullptr;
    t.whole_grid.symmetric = &at->grid;
    for (int k = 0; host.whole_grid && k < 9; k++)
        t.whole_grid.rest[k / 3][k % 3] =
            to_write(be, host.whole_grid->rest[k / 3][k % 3], t.form.dofs);
}

void aim_at_strips(cuda_backend &be, const matrix_target &host, const pass_tables *at,
                   pass_tables &t) {
    const block_table &table = *host.strips->table;
    const auto blocks = static_cast<size_t>(table.blocks);
    t.blocks = {table.blocks, be.constant(table.block_of, t.form.dofs / STRIP),
                be.constant(table.first, blocks)};
    t.target.strips = &at->strip_matrices[0];
    t.strip_matrices[0] = {&at->strips, &at->blocks, to_write(be, host.strips->block, blocks)};
    if (!host.whole_strips)
        return;
    t.target.whole_strips = &at->strip_matrices[1];
    t.strip_matrices[1] = {&at->strips, &at->blocks,
                           to_write(be, host.whole_strips->block, blocks)};
}

csr rows_to_write(cuda_backend &be, const csr &host) {
    const auto rows = static_cast<size_t>(host.rows),
               entries = static_cast<size_t>(host.start[host.rows]);
    return {host.rows, be.constant(host.start, rows + 1), be.constant(host.column, entries),
            to_write(be, host.value, entries), to_write(be, host.row_sum, rows)};
}

void aim_at_rows(cuda_backend &be, const matrix_target &host, const pass_tables *at,
                 pass_tables &t) {
    t.target.rows = &at->rows[0];
    t.rows[0] = rows_to_write(be, *host.rows);
    if (!host.whole_rows)
        return;
    t.target.whole_rows = &at->rows[1];
    t.rows[1] = rows_to_write(be, *host.whole_rows);
}

void scatter(cuda_backend &be, const device_form &form, pass_tables t, const assembly &pass,
             pass_vectors v) {
    t.pass = pass;
    t.pass.totals = nullptr;
    t.pass.summarises = false;
    t.pass.reactions = pass.reactions ? form.reactions : nullptr;
    if (const matrix_target *host = pass.matrix) {
        t.pass.matrix = &form.tables->target;
        (host->grid     ? aim_at_stencil
         : host->strips ? aim_at_strips
                        : aim_at_rows)(be, *host, form.tables, t);
    }
    be.rewrite(form.tables, &t, 1);
    be.clear(v.residual, v.residual ? t.form.dofs * sizeof(double) : 0);
    be.clear(form.reactions, pass.reactions ? t.form.constraints * sizeof(double) : 0);
    for (const colour &c : form.colours)
        (c.is_large ? launch_large_elements : launch_small_elements)(be, form.tables, v, &c, 0);
    if (t.form.constraints > 0 && v.residual)
        be.launch(zero_constrained_kernel, t.form.constraints, &form.tables->form, v.residual);
    if (t.form.constraints > 0 && t.target.grid)
        be.launch_blocks(cut_stencil_kernel, 1, BLOCK_THREADS, form.tables);
}

void find_totals(cuda_backend &be, const device_form &form, pass_tables t, const assembly &pass,
                 pass_vectors v) {
    t.pass = pass;
    t.pass.totals = form.totals;
    t.pass.reactions = nullptr;
    v.residual = nullptr;
    be.rewrite(form.tables, &t, 1);
    be.clear(form.totals, t.form.runs * sizeof(run_totals));
    (form.has_large ? launch_large_elements : launch_small_elements)(be, form.tables, v, nullptr,
                                                                     t.form.runs);
    be.copy(pass.totals, form.totals, t.form.runs * sizeof(run_totals), cudaMemcpyDeviceToHost);
}

bool run_pass(cuda_backend &be, const weak_form &host, const assembly &pass, pass_vectors v) {
    const bool scatters = v.residual || pass.matrix || (pass.reactions && host.constraints > 0);
    const device_form *form = form_on_device(be, &host, scatters);
    if (!form)
        return false;
    const pass_tables tables = form->refresh(be, host, pass.weight);
    std::vector<double> reactions(pass.reactions ? host.constraints : 0);
    if (scatters)
        scatter(be, *form, tables, pass, v);
    if (pass.totals)
        find_totals(be, *form, tables, pass, v);
    be.copy(reactions.data(), form->reactions, reactions.size() * sizeof(double),
            cudaMemcpyDeviceToHost);
    if ((pass.totals || !reactions.empty()) && be.wait())
        for (size_t c = 0; pass.reactions && c < reactions.size(); c++)
            pass.reactions[c] += reactions[c];
    return true;
}

} // namespace

// After a failure there is nothing left for the host to do either.
bool cuda_assemble(backend *base, const weak_form *form, const assembly *pass, vector u,
                   vector datum, vector residual) {
    cuda_backend &be = cuda(base);
    bool has_run = false;
    be.guarded([&] {
        has_run = run_pass(be, *form, *pass, {values(u), values(datum), values(residual)});
    });
    return has_run || !be.ok();
}
