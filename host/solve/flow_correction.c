/* Heat flows that the temperatures have too few digits for.
 *
 * Across a near-perfect link, the last bit of a temperature is a large flow. But the residual is
 * exact, being made of differences, and the error  e = J^-1 r  can be kept apart from u. The flows
 * of u - e  then follow from those of  u - s e,  for an s that is large enough to show. */
#include "host/solve/aside.h"
#include "host/solve/figures.h"
#include "host/solve/state.h"

#include "kernels/memory.h"

/* As a share of the temperatures: small enough for any flow to be linear over it. */
static const double visible_change = 1e-4;

bool correct_flows(solve_state *s, fault *f) {
    heat_system *system = s->system;
    const krylov *k = &s->solver.run.space;
    result *r = s->result;
    const size_t dofs = dof_count(r->domain);
    const linear_system matrix = assembled_form(system->matrix);
    double *residual = array_new(array_stride(dofs), 2 * sizeof(double));
    if (!residual)
        return OUT_OF_MEMORY(f);
    operators_retrieve(&s->solver.operators);
    solver_choice choice;
    linear_solver solver = {0};
    k->be->ops->store(k->be, r->temperature, k->x);
    bool ok = system->ops->residual(system, k->x, 0, 0, k->r, f);
    s->solver.run.r_is_current = false;
    k->be->ops->fetch(k->be, k->r, residual);
    ok = ok && open_aside(&solver, matrix, residual,
                          settings_aside(s->settings, matrix.symmetric, &choice), f);
    if (ok && solve_aside(&solver, 1e-6)) {
        const temperature_range error = range_of_nodes(r->domain, solver.x);
        const double scale =
            fmax(1, visible_change * r->range.max / fmax(fmax(-error.min, error.max), 1e-100));
        for (size_t p = 0; p < dofs; p++)
            solver.x[p] = r->temperature[p] - scale * solver.x[p];
        ok = measure_result(
            system, &(solved_field){.u = r->temperature, .nearby = solver.x, .share = 1 / scale}, r,
            f);
    }
    linear_close(&solver);
    array_free(residual);
    return ok || f->kind == FAULT_BAD_PROBLEM;
}
