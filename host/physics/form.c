#include "host/physics/form.h"

#include "host/mesh/tensor_grid.h"
#include "host/physics/narrow_loads.h"
#include "kernels/memory.h"
#include "kernels/physics/terms.h"
#include "kernels/threads.h"

#include <stdlib.h>

static const unsigned of_place_or_time = OF_PLACE | OF_TIME;

void *form_array(heat_form *form, size_t count, size_t size) {
    void *array = form->failed ? NULL : array_new(count, size);
    if (array && LIST_PUSH(&form->arrays, array))
        return array;
    array_free(array);
    form->failed = true;
    return NULL;
}

void form_add_set(heat_form *form, element_set set) {
    set.first_term = (int)form->terms.count;
    form->failed = form->failed || !LIST_PUSH(&form->sets, set);
}

void form_add_term(heat_form *form, weak_term t) {
    form->failed = form->failed || !LIST_PUSH(&form->terms, t);
    form->uses_datum |= t.uses_datum;
    if (!form->failed)
        form->sets.item[form->sets.count - 1].terms++;
}

point form_node(const heat_form *form, const element_run *run, int k, int i) {
    const element_set *set = &form->weak.set[run->set];
    if (set->dof)
        return point_from(node_coordinates(set, run->first + k, i));
    return swapped_point(form->row_axis,
                         (point){run->corner[0] + run->size[0] * corner_line(i),
                                 run->corner[1] + run->size[1] * (k + corner_row(i)),
                                 run->corner[2] + run->size[2] * corner_plane(i)});
}

place form_place(const heat_form *form, const element_run *run, int k, const double *shape) {
    const element_set *set = &form->weak.set[run->set];
    point at = {0};
    for (int i = 0; i < set->basis->nodes; i++)
        at = add_scaled(at, shape[i], form_node(form, run, k, i));
    place here = place_in(&form->frame, set->space, at);
    here.time = form->time;
    return here;
}

static place place_of(const binding *b, const point_query *query) {
    const element_basis *basis = b->form->weak.set[query->run->set].basis;
    place at = {.time = b->form->time};
    if (b->depends & OF_PLACE)
        at = form_place(b->form, query->run, query->k,
                        (b->lumped ? basis->lump_place : basis->shape)[query->point]);
    at.temperature = query->temperature;
    at.error = &b->form->error;
    return at;
}

static double product_at(const binding *b, const place *at) {
    return property_at(b->of.factor[0], at) * property_at(b->of.factor[1], at);
}

static double product_slope(const binding *b, const place *at) {
    const property *factor = b->of.factor;
    const double first = property_slope(factor[0], at), second = property_slope(factor[1], at);
    return first * property_at(factor[1], at) +
           (second == 0 ? 0 : second * property_at(factor[0], at));
}

static double evaluate_on_host(const void *context, const point_query *query, double *slope) {
    const binding *b = context;
    const place at = place_of(b, query);
    const double value = product_at(b, &at);
    if (query->wants_slope)
        *slope = b->of.integrated ? value : product_slope(b, &at);
    return b->of.integrated ? integrate_product(b->of.factor[0], b->of.factor[1], query->datum, &at)
                            : value;
}

static term_parameter *parameter_of(binding *b) {
    return &b->form->terms.item[b->term].parameter[b->index];
}

static bool is_tabulated(const binding *b) {
    return b->depends & OF_TEMPERATURE && !(b->depends & of_place_or_time);
}

static void bind(heat_form *form, int index, tabulation of) {
    binding *b = form_array(form, 1, sizeof *b);
    if (!b)
        return;
    *b = (binding){.of = of,
                   .depends = dependence(of.factor[0]) | dependence(of.factor[1]) |
                              (of.integrated ? OF_TEMPERATURE : 0),
                   .form = form,
                   .set = (int)form->sets.count - 1,
                   .term = (int)form->terms.count - 1,
                   .index = index,
                   .lumped = form->terms.item[form->terms.count - 1].lumped,
                   .next = form->bindings};
    form->bindings = b;
    form->depends |= b->depends;
    form->has_formula_splines |= is_tabulated(b) && b->depends & FORMULA;
    const element_set *set = &form->sets.item[form->sets.count - 1];
    if ((b->depends & (OF_PLACE | OF_TEMPERATURE)) == OF_PLACE)
        b->values = form_array(form, (size_t)set->count,
                               (size_t)(b->lumped ? set->basis->nodes : set->basis->points) *
                                   sizeof(double));
    const bool needs_host = b->depends & OF_TEMPERATURE && b->depends & (FORMULA | OF_TIME);
    *parameter_of(b) = (term_parameter){.of_temperature = is_tabulated(b) ? &b->of.spline : NULL,
                                        .on_host = needs_host ? evaluate_on_host : NULL,
                                        .context = b,
                                        .values = b->values};
}

void form_bind(heat_form *form, int index, property a, property b, bool integrated) {
    if (form->failed)
        return;
    weak_term *latest = &form->terms.item[form->terms.count - 1];
    if (a.varies || b.varies || integrated)
        bind(form, index,
             (tabulation){.factor = {a, b},
                          .integrated = integrated,
                          .has_peaks = latest->group == GROUP_ENERGY});
    else
        latest->parameter[index].uniform = property_at(a, NULL) * property_at(b, NULL);
}

void form_scale(heat_form *form, int term_index, double factor) {
    term_parameter *p = form->terms.item[term_index].parameter;
    if (p->context)
        ((binding *)p->context)->of.factor[1].constant *= factor;
    p->uniform *= factor;
}

void form_free(heat_form *form) {
    for (const binding *b = form->bindings; b; b = b->next)
        free(b->of.spline.piece);
    for (size_t k = 0; k < form->arrays.count; k++)
        array_free(form->arrays.item[k]);
    free(form->arrays.item);
    free(form->sets.item);
    free(form->terms.item);
    free(form->runs.item);
}

static bool is_due(const binding *b) {
    return !b->form->current || b->depends & OF_TIME;
}

static void evaluate_at_points(const heat_form *form, const element_run *run) {
    const element_set *set = &form->weak.set[run->set];
    for (int n = 0; n < set->terms * MAX_PARAMETERS; n++) {
        const binding *b = form->weak.term[set->first_term + n / MAX_PARAMETERS]
                               .parameter[n % MAX_PARAMETERS]
                               .context;
        if (!b || !b->values || !is_due(b))
            continue;
        const int points = b->lumped ? set->basis->nodes : set->basis->points;
        double *values = b->values + (size_t)run->first * (size_t)points;
        for (int k = 0; k < run->count * points; k++) {
            const place at =
                place_of(b, &(point_query){.run = run, .k = k / points, .point = k % points});
            values[k] = product_at(b, &at);
        }
    }
}

static void set_time(heat_form *form, double time, int threads) {
    bool at_points = false;
    form->time = time;
    for (binding *b = form->bindings; b; b = b->next) {
        at_points |= is_due(b) && b->values;
        parameter_of(b)->revision += is_due(b) && b->values;
        if (is_due(b) && !(b->depends & (OF_PLACE | OF_TEMPERATURE)))
            parameter_of(b)->uniform = product_at(b, &(place){.time = time, .error = &form->error});
    }
    if (at_points) {
#pragma omp parallel for schedule(dynamic, 4) num_threads(threads_for(8 * form->weak.dofs, threads))
        for (size_t k = 0; k < form->weak.runs; k++)
            evaluate_at_points(form, &form->weak.run[k]);
    }
    for (binding *b = form->bindings; b; b = b->next)
        if (is_due(b) && b->values && is_load(&form->terms.item[b->term]))
            integrate_finely(b, threads);
}

bool form_update(heat_form *form, double time, double coldest, double hottest, int threads,
                 fault *f) {
    for (binding *b = form->bindings; b && (!form->current || form->has_formula_splines);
         b = b->next)
        if (is_tabulated(b) && !tabulate(&b->of, coldest, hottest))
            return OUT_OF_MEMORY(f);
    if (!form->current || (time != form->time && form->depends & OF_TIME))
        set_time(form, time, threads);
    form->time = time; /* an enclosure's surroundings are found apart from the bindings */
    return form->current = form_check(form, f);
}

bool needs_no_host(const heat_form *form, double coldest, double hottest) {
    for (binding *b = form->bindings; b; b = b->next) {
        const spline *fitted = &b->of.spline;
        if (!parameter_of(b)->on_host)
            continue;
        if (!is_tabulated(b))
            return false;
        for (int k = spline_find(fitted, coldest, 0);
             k < fitted->pieces && !(fitted->piece[k].start > hottest); k++)
            if (fitted->piece[k].degree == DEFERRED)
                return false;
    }
    return true;
}

bool form_check(heat_form *form, fault *f) {
    const bool ok = in_range(&form->error, f);
    form->error.found = false;
    return ok;
}
