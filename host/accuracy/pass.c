/* One pass of a search: the same problem solved on a few meshes. */
#include "host/accuracy/search.h"

#include "host/mesh/transfer.h"
#include "host/radiation/patches.h"
#include "host/support/clock.h"
#include "kernels/memory.h"

#include <string.h>

/* Of the target: what the steps may have, what they aim at, and what the iteration aims at. */
static const double most_of_steps = 0.4, aim_of_steps = 0.25, aim_of_iteration = 0.05;
/* Likewise for the patches and rays of enclosures; and their finest levels. */
static const double most_of_views = 0.5;
enum { FINEST_VIEWS_IN_PLANE = 4, FINEST_VIEWS_IN_SOLID = 2 };
/* Chosen steps are made shorter by this for their estimate, and their error by its square. */
static const double retiming = 2.25;
static const double finest_step_accuracy = 1e-9;
/* The most nodes times steps, by default and when an accuracy was asked for. */
static const double usual_work = 1e8, asked_work = 1e9;

bool out_of_memory(search *s) {
    s->has_failed = true;
    return OUT_OF_MEMORY(s->f);
}

static bool is_left_to_us(const solver_options *s) {
    return !s->method && !s->preconditioner && isnan(s->tolerance) && isnan(s->initial_guess) &&
           s->max_iterations < 0;
}

/* The longest step shrinks with the others, or it could hide their error. */
static void set_step_accuracy(analysis *a, double accuracy) {
    const double before = isnan(a->accuracy) ? default_step_accuracy : a->accuracy;
    a->max_step = fmin(a->max_step, longest_step * a->end_time) * sqrt(fmin(accuracy / before, 1));
    a->accuracy = accuracy;
}

static bool set_steps(const search *s, bool retimes, analysis *a) {
    if (a->steps.count > 0)
        return halve_steps(a, s->now->step_halvings + retimes);
    if (s->now->step_accuracy > 0)
        set_step_accuracy(a, s->now->step_accuracy);
    if (retimes)
        set_step_accuracy(a, (isnan(a->accuracy) ? default_step_accuracy : a->accuracy) /
                                 (retiming * retiming));
    return true;
}

static trial *copy_problem(const search *s, int refinement, bool is_answer) {
    const problem *asked = &s->asked->problem;
    const size_t runs = asked->analysis.steps.count;
    trial *t = calloc(1, sizeof *t);
    step_run *steps = t ? calloc(runs + 1, sizeof *steps) : NULL;
    if (!steps) {
        free(t);
        return NULL;
    }
    problem *p = &t->problem;
    t->is_copy = true;
    *p = *asked;
    p->analysis.steps.item =
        runs ? memcpy(steps, asked->analysis.steps.item, runs * sizeof *steps) : steps;
    p->refinement = refinement;
    p->changes = s->now->changes.lines[0].count > 0 || s->now->changes.raises_order
                     ? &s->now->changes
                     : NULL;
    p->views.level = s->now->view_level;
    p->accuracy = NAN;
    p->has_no_mesh = p->study.present = false;
    p->wants_error = true;
    p->wants_system &= is_answer;
    p->wants_condition_number &= is_answer;
    p->solver = is_answer ? p->solver : plain_solver(&p->solver);
    p->solver.accuracy = aim_of_iteration * s->aim;
    /* A consistent capacity lets a front undershoot, which a lumped one on a grid never does. */
    if (seeks_accuracy(asked) && s->asked->plan.domain.grid.patch &&
        s->asked->plan.domain.order == 1 && p->analysis.capacity == CAPACITY_AUTO &&
        !p->analysis.implicit_explicit)
        p->analysis.capacity = CAPACITY_LUMPED;
    return t;
}

/* The finest steady field so far that the new mesh can take. */
static const result *start_for(const search *s, const trial *t, int level) {
    const trial *from = level > 0 ? s->sequence.level[level - 1] : NULL;
    from = from      ? from
           : s->best ? s->best
                     : s->sequence.level[level + 1 < MOST_LEVELS ? level + 1 : level];
    const domain *d = &t->plan.domain;
    return from && !t->problem.analysis.transient && is_left_to_us(&t->problem.solver) &&
                   (d->grid.patch ||
                    (s->now->refinement == 0 && from->plan.domain.nodes <= d->nodes) || level > 0)
               ? &from->result
               : NULL;
}

static bool run_trial(search *s, trial *t, int level, bool is_answer, fault *why) {
    solve_context context = *s->context;
    if (!plan_problem(&t->problem, context.available, &t->plan, why))
        return false;
    const double planning = t->plan.seconds;
    t->plan.seconds = clock_seconds() - s->began; /* so that one time limit holds for all */
    const result *start = start_for(s, t, level);
    double *guess = start ? array_new(dof_count(&t->plan.domain), sizeof *guess) : NULL;
    const bool is_near = guess && transfer_field(start->domain, start->temperature, &t->plan.domain,
                                                 guess, (int)t->plan.solver.options.threads);
    context.start = (head_start){.guess = is_near ? guess : NULL};
    context.watcher.tell = is_answer ? context.watcher.tell : NULL;
    if (is_answer && s->has_streamed)
        monitor_tell(&context.watcher, (event){.kind = EVENT_RESTART,
                                               .run = context.run,
                                               .text = "The mesh or the steps are made finer."});
    s->has_streamed |= is_answer;
    const bool ok = context.solve(&t->plan, &context, &t->result, why);
    t->result.timing.assembly -= t->plan.seconds - planning;
    t->problem.changes = NULL;
    array_free(guess);
    return ok;
}

/* A solve that was cancelled, or that the user's own solver did not finish, is the outcome. */
static bool solve_copy(search *s, trial *t, int level, bool is_answer, trial **solved) {
    fault why;
    const bool ran = run_trial(s, t, level, is_answer, &why);
    const stop_reason reason = t->result.solver.reason;
    if (ran && result_converged(&t->result)) {
        *solved = t;
        return true;
    }
    if (ran && seeks_accuracy(&s->asked->problem) &&
        (reason == STOP_CANCELLED || (is_answer && !is_left_to_us(&t->problem.solver)))) {
        trial_free(s->best);
        s->best = t;
        return false;
    }
    trial_free(t);
    if (!ran && (why.kind == FAULT_NO_MEMORY || why.kind == FAULT_DEVICE)) {
        *s->f = why;
        s->has_failed = true;
    }
    return stop_short(s, !ran ? "the problem was refused on another mesh"
                         : reason == STOP_TIME_LIMIT
                             ? "solver.time_limit was reached"
                             : "the solve on another mesh did not end well");
}

static bool solve_variant(search *s, int level, int refinement, bool is_answer, bool retimes) {
    trial *t = copy_problem(s, refinement, is_answer);
    if (!t)
        return out_of_memory(s);
    if (t->problem.analysis.transient && !set_steps(s, retimes, &t->problem.analysis)) {
        trial_free(t);
        return stop_short(s, "there would be too many steps");
    }
    return solve_copy(s, t, level, is_answer,
                      retimes ? &s->sequence.retimed : &s->sequence.level[level]);
}

bool solve_level(search *s, int level, int refinement, bool is_answer) {
    const bool ok = solve_variant(s, level, refinement, is_answer, false);
    s->sequence.count = ok && s->sequence.count <= level ? level + 1 : s->sequence.count;
    return ok;
}

/* Where each face is a patch, the levels of a grid show the patches' error already. */
static bool solve_repatched(search *s, int level) {
    const trial *usual = s->sequence.level[level];
    const bool has_all_faces =
        !usual->result.enclosures.is_coarser && usual->plan.domain.grid.patch &&
        ldexp(usual->plan.enclosed_faces, usual->plan.domain.dimension - 1) <=
            usual_patches(usual->plan.domain.dimension, s->now->view_level);
    if (!usual->plan.traits.has_enclosure || has_all_faces)
        return true;
    trial *t = copy_problem(s, usual->problem.refinement, false);
    if (!t || (t->problem.analysis.transient && !set_steps(s, false, &t->problem.analysis))) {
        trial_free(t);
        return out_of_memory(s);
    }
    t->problem.views.is_coarsened = true;
    return solve_copy(s, t, level, false, &s->sequence.repatched);
}

bool solve_variations(search *s, int level) {
    s->sequence.varied_level = level;
    return (!s->asked->problem.analysis.transient ||
            solve_variant(s, level, s->sequence.level[level]->problem.refinement, false, true)) &&
           solve_repatched(s, level);
}

bool judge_pass(search *s, int answer) {
    s->sequence.answer = answer;
    return estimate_error(&s->sequence) || out_of_memory(s);
}

void end_pass(search *s) {
    trial **answer = &s->sequence.level[s->sequence.answer];
    monitor_tell(&s->context->watcher, (event){.kind = EVENT_PASS,
                                               .run = s->context->run,
                                               .pass = ++s->passes,
                                               .nodes = (*answer)->plan.domain.nodes,
                                               .error = (*answer)->result.error.whole});
    trial_free(s->best);
    s->best = *answer;
    s->doubts = s->sequence.doubts;
    *answer = NULL;
    mesh_sequence_free(&s->sequence);
}

static bool shorten_steps(search *s, const whole_error *error) {
    const analysis *a = &s->asked->problem.analysis;
    const double excess = error->part[OF_STEPS] / (aim_of_steps * s->aim);
    if (!are_steps_ours(s) || s->now->is_frozen || error->part[OF_STEPS] <= most_of_steps * s->aim)
        return false;
    if (a->steps.count > 0) {
        s->now->step_halvings +=
            (int)fmin(ceil(log2(excess) / (a->theta > 0.5 || a->theta < 0.5 ? 1 : 2)), 4);
        return true;
    }
    const double before = s->now->step_accuracy > 0 ? s->now->step_accuracy
                          : isnan(a->accuracy)      ? default_step_accuracy
                                                    : a->accuracy;
    s->now->step_accuracy = fmax(before / fmin(excess, 100), finest_step_accuracy);
    return before > finest_step_accuracy;
}

static bool sharpen_views(search *s, const whole_error *error) {
    const int finest =
        s->asked->plan.domain.dimension == 2 ? FINEST_VIEWS_IN_PLANE : FINEST_VIEWS_IN_SOLID;
    const double excess = error->part[OF_VIEWS] / (most_of_views * s->required);
    if (s->now->is_frozen || excess <= 1 || s->now->view_level >= finest)
        return false;
    s->now->view_level = (int)fmin(s->now->view_level + ceil(log2(excess) / 1.3), finest);
    return true;
}

bool refine_steps_and_views(search *s, const whole_error *error) {
    const bool has_shorter_steps = shorten_steps(s, error);
    return sharpen_views(s, error) || has_shorter_steps;
}

double allowance_of_mesh(const search *s, const whole_error *error, double target) {
    const double others = error->part[OF_STEPS] + error->part[OF_ITERATION] + error->part[OF_VIEWS];
    return are_steps_ours(s) && others < 0.8 * target ? target - others
                                                      : fmax(0.5 * target, target - others);
}

double most_nodes(const search *s, const trial *solved) {
    const problem *p = &s->asked->problem;
    const domain *d = &solved->plan.domain;
    const double cost = (double)solved->result.history.time.count *
                        (solved->plan.traits.nonlinear ? 3 : 1) *
                        (is_on_grid(d) ? d->dimension - 1 : 8);
    const double bytes_per_node = s->asked->plan.bytes_per_node;
    return fmin(fmin(node_limit(&s->asked->plan.domain),
                     (p->accuracy > 0 ? asked_work : usual_work) / (cost + 1)),
                0.6 * s->context->available.memory / bytes_per_node);
}
