/* The element loop: for each batch of a run, gather, map, integrate each term, and scatter.
 *
 * This one source is compiled for the CPU's vector units, for the serial reference, and by nvcc. */
#pragma once

#include "kernels/element_loop/integrate.h"
#include "kernels/element_loop/mapping.h"
#include "kernels/element_loop/scatter.h"

/* What the terms of a run ask for, in this pass. */
typedef struct {
    unsigned everywhere, at_constraints; /* a bit for each term that takes part */
    unsigned has_rest;
    bool has_splines;
    unsigned places; /* IN_CELLS or ON_FACES, where all are compiled for that */
    bool is_plain;   /* each is integrated at the points, and its rest is only a drift */
} run_needs;

LANEWISE run_needs needs_of(const loop_task *task, const element_set *set) {
    const assembly *pass = task->pass;
    const bool wants_rest =
        pass->matrix &&
        (pass->matrix->whole_grid || pass->matrix->whole_strips || pass->matrix->whole_rows);
    run_needs needs = {0, 0, 0, false, IN_CELLS | ON_FACES, true};
    for (int index = 0; index < set->terms; index++) {
        const weak_term *t = &task->form->term[set->first_term + index];
        const bool gives_flux = term_flags(t->kind) & GIVES_FLUX;
        if (pass->weight[t->group] == 0)
            continue;
        bool has_rest = term_flags(t->kind) & NONSYMMETRIC;
        for (int n = 0; n < MAX_PARAMETERS; n++) {
            needs.has_splines |= t->parameter[n].of_temperature != NULL;
            has_rest |= t->group != GROUP_ENERGY && depends_on_temperature(&t->parameter[n]);
        }
        needs.everywhere |= (unsigned)(is_load(t) || !pass->near_constraints) << index;
        needs.at_constraints |= (unsigned)(task->form->constraints > 0) << index;
        needs.has_rest |= (unsigned)(has_rest && wants_rest) << index;
        needs.places &= term_flags(t->kind);
        needs.is_plain &= !(t->lumped || t->uses_datum || t->in_kirchhoff || t->share ||
                            (has_rest && wants_rest && !gives_flux));
    }
    return needs;
}

/* Of the nodes, and past those of the points. */
LANEWISE void find_extremes(element_batch *b, loop_shape s, int values) {
    lanes coldest = b->u[0], hottest = b->u[0];
    UNROLLED
    for (int i = 1; i < values; i++) {
        const lanes t = i < s.nodes ? b->u[i] : b->temperature[i - s.nodes];
        coldest = lanes_min(coldest, t);
        hottest = lanes_max(hottest, t);
    }
    double least = LANE(coldest, 0), most = LANE(hottest, 0);
    UNROLLED
    for (int lane = 1; lane < LANES; lane++) {
        least = LANE(coldest, lane) < least ? LANE(coldest, lane) : least;
        most = LANE(hottest, lane) > most ? LANE(hottest, lane) : most;
    }
    b->coldest = least;
    b->hottest = most;
}

LANEWISE void add_to_summary(element_batch *b, loop_shape s) {
    field_summary *field = &b->totals.field;
    lanes measure = broadcast(0), integral = broadcast(0);
    UNROLLED
    for (int q = 0; q < s.points; q++) {
        measure += b->measure[q];
        integral += b->measure[q] * b->temperature[q];
    }
    find_extremes(b, s, s.nodes);
    field->measure += lanes_sum(measure, b->count);
    field->integral += lanes_sum(integral, b->count);
    field->least = b->k == 0 || b->coldest < field->least ? b->coldest : field->least;
    field->greatest = b->k == 0 || b->hottest > field->greatest ? b->hottest : field->greatest;
}

LANEWISE void integrate_batch(const loop_task *task, element_batch *b, loop_shape s, unsigned terms,
                              bool has_splines) {
    ASSUME(s.nodes > 0);
    UNROLLED
    for (int i = 0; i < s.nodes; i++) {
        b->u[i] = gather(b, s, task->u, i);
        b->residual[i] = broadcast(0);
        UNROLLED
        for (int j = 0; j < (i + 1) * s.for_matrix; j++)
            b->symmetric[i * s.nodes + j] = broadcast(0);
    }
    for (int c = 0; s.for_matrix && b->has_rest && c < s.nodes * s.nodes; c++)
        b->rest[c] = broadcast(0);
    if (s.rectangles)
        rectangle_values(b->u, b->temperature);
    else
        interpolate(b->set->basis->shape, s, b->u, b->temperature);
    if (has_splines)
        find_extremes(b, s, s.nodes + (s.only ? 0 : s.points));
    for (int index = 0; terms >> index; index++) {
        const int kind =
            terms >> index & 1 ? task->form->term[b->set->first_term + index].kind : -1;
#define INTEGRATE_IF_KIND(own, function, parameters, flags)                                        \
    if ((!s.only || (flags)&s.only) && kind == (own))                                              \
        integrate_term(task, b, s, index, function, parameters, flags);
        TERMS(INTEGRATE_IF_KIND)
    }
}

LANEWISE void integrate_run_as(const loop_task *task, const element_run *run, loop_shape s) {
    const assembly *pass = task->pass;
    element_batch storage, *b = &storage;
    b->run = run;
    b->set = &task->form->set[run->set];
    const run_needs needs = needs_of(task, b->set);
    const bool looks_for_constraints =
        needs.at_constraints && (pass->reactions || pass->near_constraints);
    const bool summarises = !s.for_matrix && pass->summarises,
               in_plane_grid = s.on_grid && s.dimension == 2;
    if (!needs.everywhere && !needs.at_constraints && !summarises)
        return;
    b->dof = s.on_grid ? NULL : b->set->dof + (size_t)run->first * (size_t)s.nodes;
    memcpy(b->line_start, run->start, sizeof b->line_start);
    b->has_rest = needs.has_rest;
    b->coldest = b->hottest = NAN;
    memset(b->piece, 0, sizeof b->piece);
    memset(&b->totals, 0, sizeof b->totals);
    if (s.on_grid ? !s.rectangles || pass->totals : !b->set->coordinates)
        map_alike(b, s);
    if (in_plane_grid)
        measure_cells(b);
    for (b->k = 0; b->k < run->count; b->k += LANES) {
        b->count = run->count - b->k < LANES ? run->count - b->k : LANES;
        const bool is_constrained = looks_for_constraints && touches_constraint(task, b, s);
        const unsigned terms = is_constrained ? needs.at_constraints : needs.everywhere;
        if (!terms && !summarises)
            continue;
        UNROLLED
        for (int q = 0; q < 4 * in_plane_grid; q++)
            b->measure[q] = b->first_measure[q] + (double)b->k * b->measure_step[q];
        if (!s.on_grid && b->set->coordinates)
            map_elements(b, s);
        integrate_batch(task, b, s, terms, needs.has_splines);
        if (s.for_matrix)
            scatter_matrix(task, b, s);
        if (!s.for_matrix && terms && task->residual)
            scatter_residual(task, b, s);
        if (!s.for_matrix && pass->reactions && is_constrained)
            scatter_reactions(task, b, s);
        if (summarises)
            add_to_summary(b, s);
    }
    if (pass->totals && owns(task, run->low))
        pass->totals[run - task->form->run] = b->totals;
}

/* For any element. The tuned kernels also have copies for the usual elements, with constant counts.
 */
LANEWISE loop_shape shape_of_run(const loop_task *task, const element_run *run) {
    const element_set *set = &task->form->set[run->set];
    const loop_shape s = {set->basis->dimension,
                          set->basis->nodes,
                          set->basis->points,
                          !set->dof,
                          false,
                          0,
                          task->pass->matrix || task->element_matrices};
    return s;
}
