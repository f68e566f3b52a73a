/* If K_e <= rate_e M_e for each cell, and K_e <= diag(the sizes of its rows) for each of the rest,
 * then K is at most a diagonal matrix, whose ratio to M bounds the eigenvalues. */
#include "host/assembly/stability.h"

#include "host/assembly/weak_system.h"
#include "kernels/cpu/cpu.h"
#include "kernels/memory.h"

enum { SQUARINGS = 16 };

typedef struct {
    double *stiffness, *mass;  /* by dof, for the bound */
    double dt, explicit_cells; /* or for the partition */
    double latest_rate;
} survey;

/* The greatest eigenvalue of b, as a root of the trace of a high power. */
static double spectral_radius(int n, double *b) {
    double radius = 1, square[MAX_NODES_PER_ELEMENT * MAX_NODES_PER_ELEMENT];
    for (int round = 0; round <= SQUARINGS; round++) {
        double trace = 0;
        for (int i = 0; i < n; i++)
            trace += b[i * n + i];
        if (!(trace > 0))
            return 0;
        if (round > 0 && trace > 1 - 1e-12)
            break; /* one eigenvalue is all that is left */
        radius *= pow(trace, ldexp(1, -round));
        memset(square, 0, (size_t)(n * n) * sizeof *square);
        for (int i = 0; i < n; i++)
            for (int k = 0; k < n; k++)
                for (int j = 0; j < n; j++)
                    square[i * n + j] += b[i * n + k] * b[k * n + j];
        for (int k = 0; k < n * n; k++)
            b[k] = square[k] / (trace * trace);
    }
    return radius;
}

/* k and m are as cpu_element_matrices gives them. */
static double cell_rate(int n, const double *k, const double *m) {
    double b[MAX_NODES_PER_ELEMENT * MAX_NODES_PER_ELEMENT];
    memset(b, 0, (size_t)(n * n) * sizeof *b);
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) {
            const double entry = k[i * n + j] / m[i * n + i];
            b[i * n + j] += entry;
            b[i * n + i] -= j == i ? 0 : entry;
        }
    return spectral_radius(n, b);
}

static void survey_element(const heat_system *s, const element_run *run, int e, const double *k,
                           const double *m, survey *out) {
    const weak_form *form = &form_of(s)->weak;
    const set_notes *notes = &((weak_system *)s->own)->of_domain.notes.item[run->set];
    const bool is_cell = notes->material != NO_MATERIAL;
    const int nodes = form->set[run->set].basis->nodes;
    const size_t entries = (size_t)nodes * (size_t)nodes;
    const bool is_like_last = e > 0 && !memcmp(k - entries, k, entries * sizeof *k) &&
                              !memcmp(m - entries, m, entries * sizeof *m);
    const double rate = out->latest_rate = !is_cell       ? 0
                                           : is_like_last ? out->latest_rate
                                                          : cell_rate(nodes, k, m);
    if (!out->mass && is_cell) {
        out->explicit_cells += notes->explicit_share[run->first + e] = rate * out->dt <= 2;
        notes->implicit_share[run->first + e] = 1 - notes->explicit_share[run->first + e];
    }
    for (int i = 0; out->mass && i < nodes; i++, k += nodes, m += nodes) {
        double size = k[i];
        for (int j = 0; j < nodes; j++)
            size +=
                j == i
                    ? 0
                    : (is_constrained(s->domain, run_dof(form, run, e, j)) ? 0 : fabs(k[j])) - k[j];
        /* A face of an enclosure may get back as much as it emits, with the opposite sign. */
        out->stiffness[run_dof(form, run, e, i)] += is_cell       ? rate * m[i]
                                                    : notes->face ? 2 * size
                                                                  : size;
        out->mass[run_dof(form, run, e, i)] += m[i];
    }
}

static bool survey_elements(heat_system *s, vector u, double time, survey *out, fault *f) {
    static const assembly conduction = {.weight = {[GROUP_FLOW] = 1, [GROUP_EXPLICIT] = 1}},
                          storage = {.weight[GROUP_ENERGY] = 1};
    const weak_form *form = &form_of(s)->weak;
    const double *on_host = weak_fetch(s, u, time, f);
    double *k = on_host ? array_unset(most_run_entries(form), 2 * sizeof(double)) : NULL;
    if (!k)
        return on_host && OUT_OF_MEMORY(f);
    double *m = k + most_run_entries(form);
    for (const element_run *run = form->run; run < form->run + form->runs; run++) {
        const int entries = form->set[run->set].basis->nodes * form->set[run->set].basis->nodes;
        cpu_element_matrices(form, run, &conduction, on_host, k);
        cpu_element_matrices(form, run, &storage, on_host, m);
        for (int e = 0; e < run->count; e++)
            survey_element(s, run, e, k + e * entries, m + e * entries, out);
    }
    array_free(k);
    return form_check(form_of(s), f);
}

bool fastest_rate(heat_system *s, vector u, double time, double *rate, fault *f) {
    const domain *d = s->domain;
    survey found = {.stiffness = array_new(dof_count(d), 2 * sizeof(double))};
    if (!found.stiffness)
        return OUT_OF_MEMORY(f);
    found.mass = found.stiffness + dof_count(d);
    const bool ok = survey_elements(s, u, time, &found, f);
    *rate = 0;
    for (int p = 0; p < d->dofs; p++)
        if (found.stiffness[p] > 0 && !is_constrained(d, p))
            *rate = fmax(*rate, found.stiffness[p] / found.mass[p]);
    array_free(found.stiffness);
    return ok;
}

bool partition_cells(heat_system *s, vector u, double time, double dt, double *count, fault *f) {
    survey found = {.dt = dt};
    ((weak_system *)s->own)->is_current = false;
    const bool ok = survey_elements(s, u, time, &found, f);
    *count = found.explicit_cells;
    return ok;
}

bool set_explicit_flow(heat_system *s, vector predicted, double time, fault *f) {
    weak_system *own = s->own;
    const size_t constraints = s->domain->constraints.count;
    if (!own->explicit_flow) {
        own->explicit_flow = s->be->ops->vectors_new(s->be, 1);
        own->explicit_reactions = form_array(form_of(s), constraints, sizeof(double));
    }
    if (!own->explicit_reactions)
        return OUT_OF_MEMORY(f);
    memset(own->explicit_reactions, 0, constraints * sizeof(double));
    return weak_pass(s,
                     (assembly){.weight[GROUP_EXPLICIT] = 1, .reactions = own->explicit_reactions},
                     predicted, time, own->explicit_flow, f);
}
