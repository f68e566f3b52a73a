/* The search on a tensor grid. A pass solves on its lines, and with the cells between them halved.
 * Those two are cheap, and move the lines. Once they promise enough, the cells are halved again for
 * the answer, and the three levels give its error. */
#include "host/accuracy/refiners.h"
#include "host/accuracy/search.h"

enum { MOST_PASSES = 30, MOST_IDLE_PASSES = 5 };
/* The error of a third level as a share of that of the second, until one has been solved. */
static const double first_forecast = 0.11;
/* Far from the answer the field misleads, so a pass goes only so far. */
static const double most_reduction = 12, least_reduction = 1.4, margin = 1.25;
/* Up to so many nodes, an aim that is finer than what is required is cheap. */
static const double cheap_nodes = 60000, cheap_nodes_in_time = 10000;
/* An estimate takes finer levels alone while the finest has no more nodes than this. */
static const double few_nodes = 100000;

typedef struct {
    double forecast;
    double least_error; /* of the second levels so far */
    int idle_passes;    /* since that last fell */
    bool keeps_lines, is_last;
} grid_progress;

static bool varies_with_place(const problem *p) {
    for (const varying *v = p->held.varyings; v; v = v->next)
        if (v->depends & OF_PLACE)
            return true;
    return false;
}

static double target_for(const search *s, double error, double nodes) {
    const int dimension = s->asked->plan.domain.dimension;
    const double cheap = s->asked->problem.analysis.transient ? cheap_nodes_in_time : cheap_nodes;
    return fmin(fmax(s->aim, margin * error * pow(nodes / cheap, 2.0 / dimension)), s->required);
}

static bool is_peak_in_doubt(const search *s, const result *r) {
    return r->history.peak_field && r->history.peak.time < s->asked->problem.analysis.end_time &&
           !(r->error.of_figure[first_extreme(r->domain) + FIGURE_PEAK] <
             fmax(s->aim, 0.1 * r->error.part[OF_MESH]) * temperature_scale(r));
}

/* Where the field's curvature does not show the error, every cell is cut. */
static bool move_lines(search *s, grid_progress *g, double excess, double allowance, double room) {
    const result *r = &s->sequence.level[1]->result;
    const double reduction = fmin(fmax(margin * excess, least_reduction), most_reduction);
    const grading_goal asked = {.reduction = reduction,
                                .probe_sag = 1.5 * allowance * temperature_scale(r),
                                .least_split = g->idle_passes > 1 ? fmin(sqrt(reduction), 1.5)
                                               : g->keeps_lines   ? 1
                                                                  : 0.6,
                                .most_growth = room,
                                .includes_peak = is_peak_in_doubt(s, r)};
    double growth = 1;
    if (!regrade_lines(r, asked, &s->now->changes, &growth))
        return out_of_memory(s);
    if (growth > 0.7 * room || growth == 1)
        g->is_last = growth > 0.7 * room || room < 1.5;
    return true;
}

static void note_progress(grid_progress *g, double error) {
    /* A front that is not yet resolved has an error as large as the answer, however it gains. */
    const bool gains = error < 0.75 * g->least_error || error > 0.2;
    g->idle_passes = gains ? 0 : g->idle_passes + 1;
    g->least_error = gains ? error : g->least_error;
}

/* False when the search is over. */
static bool run_pass(search *s, grid_progress *g) {
    if (!solve_level(s, 0, 0, false) || !solve_level(s, 1, 1, false) || !judge_pass(s, 1))
        return false;
    const trial *middle = s->sequence.level[1];
    const whole_error *error = &middle->result.error;
    const double coarse_error = error->part[OF_MESH],
                 nodes = ldexp(middle->plan.domain.nodes, middle->plan.domain.dimension),
                 room = most_nodes(s, middle) / nodes;
    note_progress(g, coarse_error);
    const bool is_stuck = g->idle_passes >= MOST_IDLE_PASSES || s->passes + 1 >= MOST_PASSES;
    const bool is_last = g->is_last || is_stuck || room < 1.2 || s->now->is_frozen;
    double expected = g->forecast * coarse_error;
    /* There is no use in a mesh that is far better than the view factors. */
    const double target =
        fmax(target_for(s, expected, nodes), fmin(2 * error->part[OF_VIEWS], s->required));
    const bool may_be_done =
        is_last || expected <= target * (middle->problem.analysis.transient ? 0.75 : 1);
    if (may_be_done && !(solve_variations(s, 1) && judge_pass(s, 1)))
        return false;
    if (may_be_done && !is_last && refine_steps_and_views(s, error)) {
        g->idle_passes = 0;
        end_pass(s);
        return true;
    }
    const double allowance = may_be_done ? allowance_of_mesh(s, error, target)
                                         : target * (middle->problem.analysis.transient ? 0.75 : 1);
    bool is_done = false;
    if (may_be_done && room >= 0.7) {
        if (!solve_level(s, 2, 2, true) || !judge_pass(s, 2))
            return false;
        const whole_error *found = &s->sequence.level[2]->result.error;
        expected = found->part[OF_MESH];
        g->forecast = fmax(g->forecast, fmin(expected / coarse_error, 10));
        is_done =
            found->whole <= fmin(2 * target, fmax(target, target > s->aim ? s->required : 0)) ||
            expected <= allowance;
    }
    if (!is_done && is_last)
        (void)stop_short(s, s->now->is_frozen ? "the runs of a study share one mesh"
                            : is_stuck        ? NO_PROGRESS
                                              : PAST_THE_SIZE);
    const bool goes_on =
        !is_done && !is_last && move_lines(s, g, expected / allowance, allowance, room);
    end_pass(s);
    return goes_on;
}

void search_grids(search *s) {
    const problem *p = &s->asked->problem;
    const domain *d = &s->asked->plan.domain;
    const bool may_hide_detail = varies_with_place(p);
    grid_progress g = {.forecast = first_forecast / d->order,
                       .least_error = INFINITY,
                       .keeps_lines = !p->has_no_mesh || s->now->is_found || may_hide_detail};
    /* The answer of the first pass has about the given mesh; or by default a far coarser one. */
    const int start = !p->has_no_mesh ? -2 : (d->dimension == 2 ? -5 : -3) + may_hide_detail;
    if (!s->now->is_found && !lines_of_grid(d, start, &s->now->changes)) {
        (void)out_of_memory(s);
        return;
    }
    while (run_pass(s, &g)) {
    }
}

static int fewest_cells(const domain *d) {
    int fewest = MAX_NODES;
    for (int a = 0; a < d->dimension; a++) {
        const axis *along = own_axis(&d->grid, a);
        for (int k = 0; k < along->intervals; k++)
            if (!axis_is_gap(along, k) && along->node[k + 1] - along->node[k] < fewest)
                fewest = along->node[k + 1] - along->node[k];
    }
    return fewest / d->order;
}

/* Coarser levels are cheap, but cannot show the error of a layer that has only a cell or two. */
bool estimate_on_grids(search *s) {
    const domain *d = &s->asked->plan.domain;
    const int fewest = fewest_cells(d);
    const int answer = ldexp(d->nodes, 2 * d->dimension) <= few_nodes && fewest < 8 ? 0
                       : fewest < 3                                                 ? 1
                                                                                    : 2;
    bool ok = true;
    s->sequence.level[answer] = s->asked;
    s->sequence.count = answer + 1;
    for (int level = answer - 1; ok && level >= 0; level--)
        ok = solve_level(s, level, level - answer, false);
    for (int level = answer + 1; ok && level < MOST_LEVELS; level++)
        ok = solve_level(s, level, level - answer, false);
    return ok && solve_variations(s, answer > 0) && judge_pass(s, answer);
}
