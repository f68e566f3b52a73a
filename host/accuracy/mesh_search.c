/* The search on a mesh from a file, or on a network, which has only steps to choose. A pass
 * compares its answer with a finer one: of second order, or if it is that already, on cells of half
 * the size.
 */
#include "host/accuracy/refiners.h"
#include "host/accuracy/search.h"

enum { MOST_PASSES = 30, MOST_IDLE_PASSES = 5 };
/* Of the error: the cells that are bisected hold this much. */
static const double marked_share = 0.7;
/* Up to so many nodes, an aim that is finer than what is required is cheap. */
static const double cheap_nodes = 5000;

static bool is_all_simplices(const domain *d) {
    bool all = true;
    for (size_t k = 0; k < d->mesh.cells.cells.count; k++)
        all &= reference_of(&d->mesh.cells, k)->corners == d->dimension + 1;
    return all;
}

static bool solve_finer(search *s) {
    const domain *d = &s->sequence.level[0]->plan.domain;
    const bool was_raised = s->now->changes.raises_order;
    if (d->dimension == 0)
        return true;
    s->now->changes.raises_order = true;
    const bool ok = solve_level(s, 1, s->now->refinement + (d->order == 2), false);
    s->now->changes.raises_order = was_raised;
    return ok;
}

bool estimate_on_meshes(search *s) {
    s->sequence.level[0] = s->asked;
    s->sequence.count = 1;
    return solve_finer(s) && solve_variations(s, 0) && judge_pass(s, 0);
}

static bool refine(search *s, int idle_passes) {
    const result *coarse = &s->sequence.level[0]->result;
    s->now->changes.raises_order = true;
    if (coarse->domain->order == 1)
        return true;
    if (!is_all_simplices(coarse->domain)) {
        s->now->refinement++;
        return true;
    }
    return mark_edges(coarse, &s->sequence.level[1]->result, idle_passes > 1 ? 1 : marked_share,
                      &s->now->changes) ||
           out_of_memory(s);
}

/* The finer level is the better answer, where no other pass can follow. */
static bool end_with_finer(search *s, const char *obstacle) {
    if (s->sequence.count == 2 && !judge_pass(s, 1))
        return false;
    end_pass(s);
    return stop_short(s, obstacle);
}

static bool run_pass(search *s, double *least_error, int *idle_passes) {
    if (!solve_level(s, 0, s->now->refinement, true) || !solve_finer(s) ||
        !solve_variations(s, 0) || !judge_pass(s, 0))
        return false;
    const trial *finest = s->sequence.level[s->sequence.count - 1];
    const domain *d = &finest->plan.domain;
    const whole_error *error = &s->sequence.level[0]->result.error;
    if (error->whole <= s->aim || s->now->is_frozen) {
        end_pass(s);
        return stop_short(s, "the runs of a study share one mesh");
    }
    if (error->whole <= s->required && ldexp(d->nodes, d->dimension) > cheap_nodes)
        return end_with_finer(s, PAST_THE_SIZE);
    const bool gains = error->whole < 0.8 * *least_error || error->whole > 0.2;
    *idle_passes = gains ? 0 : *idle_passes + 1;
    *least_error = gains ? error->whole : *least_error;
    if (*idle_passes >= MOST_IDLE_PASSES || s->passes + 1 >= MOST_PASSES)
        return end_with_finer(s, NO_PROGRESS);
    const bool is_local = s->sequence.level[0]->plan.domain.order == 2 && is_all_simplices(d) &&
                          *idle_passes <= 1,
               needs_cells = error->part[OF_MESH] > allowance_of_mesh(s, error, s->aim);
    if (needs_cells && (is_local ? d->dimension * d->nodes : ldexp(d->nodes, d->dimension)) >
                           most_nodes(s, finest))
        return end_with_finer(s, PAST_THE_SIZE);
    const bool goes_on = (refine_steps_and_views(s, error) || needs_cells) &&
                         (!needs_cells || refine(s, *idle_passes));
    end_pass(s);
    return goes_on;
}

void search_meshes(search *s) {
    double least_error = INFINITY;
    int idle_passes = 0;
    while (run_pass(s, &least_error, &idle_passes)) {
    }
}
