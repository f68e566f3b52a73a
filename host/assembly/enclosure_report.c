/* What a result says of its enclosures. */
#include "host/assembly/enclosure.h"

#include "kernels/memory.h"

#include <stdlib.h>

/* The rays of each patch are independent, so the errors that they make in the flows add in squares.
 */
static double sampling_error(const enclosures *e) {
    const int n = e->views->patches.count;
    double *radiosity = e->scratch, squares = 0;
    for (int p = 0; p < n; p++)
        radiosity[p] = e->irradiation[p] + (e->area[p] > 0 ? e->loss[p] / e->area[p] : 0);
    for (int p = 0; p < n; p++) {
        const float *noise = e->views->noise + view_entry(e->views, p, 0);
        double error = e->surroundings[p] ? noise[n] * (e->far_power[p] - radiosity[p]) : 0;
        for (int q = 0; q < n; q++)
            error += noise[q] * (radiosity[q] - radiosity[p]);
        squares += error * error;
    }
    return e->domain->flow_factor * sqrt(squares);
}

static int flow_of(const enclosures *e, int patch) {
    return patch == e->views->patches.count
               ? (int)e->domain->flow_names.count
               : e->domain->surfaces.item[e->views->surface[patch]].flow;
}

/* `sums` has a place for each flow, and one for the surroundings. */
static bool list_views_from(const enclosures *e, int flow, boundary_view *sums,
                            radiation_report *out) {
    const int n = e->views->patches.count, flows = (int)e->domain->flow_names.count;
    double area = 0;
    for (int to = 0; to <= flows; to++)
        sums[to] = (boundary_view){.from = flow, .to = to < flows ? to : NOT_FOUND};
    for (int p = 0; p < n; p++) {
        area += flow_of(e, p) == flow ? e->views->area[p] : 0;
        for (int q = 0; flow_of(e, p) == flow && q <= n; q++) {
            boundary_view *sum = &sums[flow_of(e, q)];
            sum->factor += e->views->direct[view_entry(e->views, p, q)];
            sum->radiative_area +=
                q < n ? e->between[(size_t)p * (size_t)n + (size_t)q] : e->to_openings[p];
        }
    }
    for (boundary_view *sum = sums; area > 0 && sum <= sums + flows; sum++) {
        sum->factor = fmax(sum->factor / area, 0);
        sum->radiative_area *= sum->to == flow ? NAN : e->domain->flow_factor;
        if ((sum->factor > 1e-6 || sum->radiative_area > 0) && !LIST_PUSH(&out->views, *sum))
            return false;
    }
    return true;
}

bool report_enclosures(const enclosures *e, radiation_report *out) {
    out->patches = e->views->patches.count;
    out->is_coarser = e->views->patches.is_coarser;
    out->sampling_error = sampling_error(e);
    out->views.count = 0;
    if (!e->domain->problem->wants_view_factors)
        return true;
    boundary_view *sums = array_new(e->domain->flow_names.count + 1, sizeof *sums);
    bool ok = sums != NULL;
    for (int flow = 0; ok && flow < (int)e->domain->flow_names.count; flow++)
        ok = list_views_from(e, flow, sums, out);
    array_free(sums);
    return ok;
}
