#include "host/solve/plan.h"

#include "host/radiation/survey.h"
#include "host/radiation/view_factors.h"
#include "host/support/clock.h"
#include "host/support/json.h"

enum { USUAL_SNAPSHOTS = 10, MOST_NODES_WITH_SNAPSHOTS = 120000, MAX_HISTORY = 20000000 };

long snapshot_intervals(const domain *d) {
    const analysis *a = &d->problem->analysis;
    if (a->snapshot_count >= 0 || a->snapshot_times.item)
        return a->snapshot_count > 0 ? a->snapshot_count : 0;
    return a->transient && d->nodes <= MOST_NODES_WITH_SNAPSHOTS ? USUAL_SNAPSHOTS : 0;
}

static double history_length(const problem *p) {
    double steps = 0;
    for (size_t k = 0; k < p->analysis.steps.count; k++)
        steps += (double)p->analysis.steps.item[k].count;
    return steps * (double)(p->probes.count + 1);
}

/* Snapshots are held, grown and packed; a history is also written as text. */
static double output_bytes(const domain *d) {
    const double frames =
        (double)snapshot_intervals(d) + (double)d->problem->analysis.snapshot_times.count;
    return 24 * frames * d->nodes + 100 * history_length(d->problem);
}

/* The exchange areas, and two floats for each pair of patches in each geometry that is kept. */
static double enclosure_bytes(const plan *p) {
    const problem *asked = p->domain.problem;
    const double patches = most_patches(p->enclosed_faces, seeks_accuracy(asked));
    const bool keeps_several = asked->study.present || seeks_accuracy(asked) || asked->wants_error;
    return patches * patches * (8 + 8 * (keeps_several ? CACHED_VIEWS : 1)) +
           1200.0 * p->enclosed_faces +
           (p->enclosed_faces > 0 && p->domain.dimension == 3 ? 5e7 : 0);
}

/* With so many times the nodes. */
static double grown_memory(const plan *p, double growth) {
    const double fixed = fmin(fixed_bytes + enclosure_bytes(p), p->demands.memory);
    return fixed + growth * (p->demands.memory - fixed);
}

static bool check_size(const plan *p, double growth, const char *pointer, fault *f) {
    const double nodes = growth * p->domain.nodes, memory = grown_memory(p, growth),
                 at_hand = p->available.memory;
    if (nodes > MAX_NODES)
        return REFUSE(f, pointer, "The mesh has %.0f nodes; the limit is %d.", nodes, MAX_NODES);
    return memory <= at_hand ||
           REFUSE(f, pointer,
                  "A mesh of %.0f nodes needs about %.0f MB of memory with this solver, and %.0f "
                  "MB is at hand: enough for about %.0f nodes.",
                  nodes, memory / 1e6, at_hand / 1e6, floor(0.9 * nodes * at_hand / memory));
}

bool plan_solver(plan *p, const solver_options *asked, fault *f) {
    const domain *d = &p->domain;
    p->warnings = d->warnings;
    add_warnings_of_document(d, asked, &p->warnings);
    if (!choose_solver(d, &p->traits, asked, p->available.cores, &p->solver, &p->warnings, f))
        return false;
    p->demands =
        (demands){memory_for(d, &p->traits, &p->solver) + output_bytes(d) + enclosure_bytes(p),
                  isnan(asked->time_limit) ? 0 : asked->time_limit, asked->backend == BACKEND_CUDA};
    return check_size(p, 1, json_at(d->problem->document, "model.mesh") ? "/model/mesh" : "/model",
                      f);
}

static bool has_start(const domain *d) {
    bool all = true;
    for (size_t k = 0; k < d->material_count; k++)
        all &= is_given(d->materials[k].initial_temperature) ||
               !is_given(d->materials[k].conductivity[0]);
    for (size_t k = 0; k < d->lumped_nodes.count; k++)
        all &= !isnan(d->lumped_nodes.item[k].initial_temperature) ||
               !is_active(d->lumped_nodes.item[k].capacitance);
    return all || d->problem->analysis.starts_steady ||
           is_given(d->problem->analysis.initial_temperature);
}

static bool check_transient(const domain *d, fault *f) {
    if (!has_start(d))
        return REFUSE(
            f, "/analysis/initial_temperature",
            "analysis.initial_temperature is missing: the temperature at t = 0, or \"steady\".");
    for (size_t k = 0; k < d->material_count; k++) {
        const material *m = &d->materials[k];
        if (is_given(m->density) && is_given(m->specific_heat))
            continue;
        reader in = {.f = f, .pointer = "/model/materials"};
        at_key(&in, d->materials[k].name);
        return COMPLAIN(
            at_key(&in, is_given(m->density) ? "specific_heat" : "density"),
            "is missing: a transient needs each material's density and specific_heat.%s",
            m->library ? " The library has no source for this one, so give your own." : "");
    }
    return history_length(d->problem) <= MAX_HISTORY ||
           REFUSE(f, "/analysis/steps",
                  "The history would hold %.0f numbers, at each step the time and the probes; the "
                  "limit is %d.",
                  history_length(d->problem), MAX_HISTORY);
}

/* A value that is wrong spoils only its own run, but some value must be right. */
static bool check_pointer(const problem *p, fault *f) {
    const study *s = &p->study;
    const cJSON *const *values = s->type == STUDY_FIT ? s->range : s->values.item;
    bool ok = false;
    for (size_t k = s->type == STUDY_FIT ? 2 : s->values.count; k-- > 0 && !ok;) {
        problem variant;
        ok = problem_variant(p, values[k], &variant, f);
        problem_free(&variant);
    }
    return ok;
}

/* Each run has its own time limit, and the best so far is kept beside the one at hand. */
static bool plan_study(const problem *p, plan *out, fault *f) {
    const study *s = &p->study;
    const double growth =
        s->type == STUDY_REFINE ? exp2(out->domain.dimension * ((double)s->levels - 1)) : 1;
    if (!check_size(out, growth, "/study/levels", f) || (s->pointer && !check_pointer(p, f)))
        return false;
    out->demands.memory = fmin(1.3 * grown_memory(out, growth), out->available.memory);
    out->demands.time_limit = 0;
    return true;
}

double node_limit(const domain *d) {
    const double usual = is_on_grid(d) ? 1e6 : 4e5;
    return fmax(d->problem->accuracy > 0 ? 4 * usual : usual, 1.2 * d->nodes);
}

/* A search holds a few meshes at once, and an estimate may need one of half the cell size. */
static void plan_search(const problem *p, plan *out) {
    const domain *d = &out->domain;
    const double nodes = seeks_accuracy(p) ? node_limit(d) : ldexp(d->nodes, d->dimension);
    out->bytes_per_node = (out->demands.memory - fixed_bytes - enclosure_bytes(out)) / d->nodes;
    out->bytes_per_node = fmin(out->bytes_per_node, is_on_grid(d) ? 1500 : 6000);
    if (d->dimension > 0 && !p->changes && (seeks_accuracy(p) || p->wants_error))
        out->demands.memory =
            fmax(out->demands.memory, fmin(out->demands.memory + 1.3 * nodes * out->bytes_per_node,
                                           0.8 * out->available.memory));
}

bool plan_problem(const problem *p, resources available, plan *out, fault *f) {
    const double start = clock_seconds();
    *out = (plan){.available = available};
    domain *d = &out->domain;
    if (!model_describe(p, available.memory, d, &out->traits, f) ||
        (p->analysis.transient && !check_transient(d, f)))
        return false;
    out->reading_seconds = clock_seconds() - start;
    /* Completing the domain may add warnings, and tells its size exactly. */
    const bool ok = plan_solver(out, &p->solver, f) && model_of(d)->complete(d, f) &&
                    survey_radiation(d, &out->enclosed_faces, f) &&
                    plan_solver(out, &p->solver, f) && (!p->study.present || plan_study(p, out, f));
    if (ok)
        plan_search(p, out);
    out->seconds = clock_seconds() - start;
    return ok;
}

void plan_free(plan *p) {
    model_release(&p->domain);
}
