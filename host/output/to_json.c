#include "host/output/to_json.h"

#include "host/support/json.h"

#include <stdlib.h>
#include <string.h>

static void add_method(json solver, const solver_report *s) {
    const unsigned takes = s->method ? s->method->takes : 0;
    json_text(solver, "method", s->method ? s->method->name : "none");
    if (takes & (TAKES_DEGREE | TAKES_RESTART | TAKES_PAIRS))
        json_number(solver,
                    takes & TAKES_DEGREE    ? "l"
                    : takes & TAKES_RESTART ? "restart"
                                            : "bfgs_vectors",
                    s->shape.degree);
    if (takes & TAKES_AUGMENT)
        json_number(solver, "augment", s->shape.augment);
    json_text(solver, "preconditioner", s->preconditioner->name);
    if (takes & TAKES_OMEGA || s->preconditioner == &precond_ssor)
        json_number(solver, "omega", s->omega);
    if (s->preconditioner == &precond_ilut)
        json_number(solver, "fill", s->fill);
}

static void add_solver(json root, const result *r) {
    const solver_report *s = &r->solver;
    json solver = json_object(root, "solver");
    add_method(solver, s);
    json_text(solver, "backend", s->backend);
    if (*r->device)
        json_text(solver, "device", r->device);
    else
        json_text(solver, "backend_reason", r->backend_reason);
    json_text(solver, "assembly", r->assembled_on_device ? "device" : "host");
    json_text(solver, "instruction_set", s->instruction_set);
    json_number(solver, "threads", s->threads);
    json_number(solver, "unknowns", r->domain->nodes - (double)r->domain->constraints.count);
    json_number(solver, "iterations", (double)s->iterations);
    json_number(solver, "matvecs", (double)s->products);
    if (s->newton_iterations >= 0)
        json_number(solver, "newton_iterations", (double)s->newton_iterations);
    json_number(solver, "preconditioner_builds", (double)s->builds);
    if (s->iteration_limit > 0)
        json_number(solver, "iteration_limit", (double)s->iteration_limit);
    json_number(solver, "relative_residual", s->relative_residual);
    if (s->criterion != BY_RELATIVE_RESIDUAL)
        json_number(solver, s->criterion == BY_MAX_RESIDUAL ? "max_residual" : "max_change",
                    s->residual);
    json_number(solver, "error_estimate", s->error_estimate);
    json_text(solver, "reason", stop_reason_name(s->reason));
}

static void add_probes(json root, const result *r) {
    const problem *p = r->domain->problem;
    json probes = json_array(root, "probes");
    for (size_t k = 0; k < p->probes.count; k++) {
        const probe *asked = &p->probes.item[k];
        json entry = json_object(probes, NULL);
        if (asked->name)
            json_text(entry, "at", asked->name);
        else
            json_numbers(entry, "at", asked->at.item, asked->at.count);
        json_number(entry, "temperature", r->probe_temperature[k]);
    }
}

static json add_summary_of(json parent, const char *name, field_summary of, const char *measure,
                           double factor) {
    json entry = json_object(parent, name);
    /* Rounding must not put the mean outside a uniform field. */
    json_number(entry, "min", of.least);
    json_number(entry, "mean", of.least == of.greatest ? of.least : of.integral / of.measure);
    json_number(entry, "max", of.greatest);
    json_number(entry, measure, factor * of.measure);
    return entry;
}

static void add_view_factors(json root, const result *r) {
    const char *const *name = r->domain->flow_names.item;
    const json list = json_array(root, "view_factors");
    for (size_t k = 0; k < r->enclosures.views.count; k++) {
        const boundary_view *view = &r->enclosures.views.item[k];
        const json entry = json_object(list, NULL);
        json_text(entry, "from", name[view->from]);
        if (view->to == NOT_FOUND)
            json_raw(entry, "to", "null");
        else
            json_text(entry, "to", name[view->to]);
        json_number(entry, "factor", view->factor);
        json_number(entry, "radiative_area", view->radiative_area);
    }
}

static void add_summaries(json root, const result *r) {
    const domain *d = r->domain;
    json surfaces = json_object(root, "surfaces"), regions = json_object(root, "regions");
    for (size_t k = 0; k < d->flow_names.count; k++) {
        const json entry =
            add_summary_of(surfaces, d->flow_names.item[k], r->surfaces[k], "area", d->flow_factor);
        json_number(entry, "convection", r->convection[k]);
        json_number(entry, "radiation", r->radiation[k]);
    }
    for (size_t k = 0; k < d->material_count; k++)
        if (r->regions[k].measure > 0)
            (void)add_summary_of(regions, d->materials[k].name, r->regions[k], "volume",
                                 d->flow_factor);
}

static void add_heat(json root, const result *r) {
    const domain *d = r->domain;
    json flows = json_object(root, "heat_flow");
    for (size_t k = 0; k < d->flow_names.count; k++)
        json_number(flows, d->flow_names.item[k], r->heat_flow[k]);
    json_text(root, "heat_flow_unit", d->flow_unit);
    json_number(root, "heat_source", r->heat_source);
    json_number(root, "energy_imbalance", r->energy_imbalance);
    const figure_group *own = &r->own_figures;
    json group = own->name ? json_object(root, own->name) : root;
    for (int k = 0; own->figure[k].name; k++)
        json_number(group, own->figure[k].name, own->figure[k].value);
    if (model_of(d)->report)
        model_of(d)->report(d, r->heat_flow, root);
}

static void add_peak(json root, const result *r) {
    const domain *d = r->domain;
    const hottest_point *found = &r->history.peak;
    const json peak = json_object(root, "peak");
    json_number(peak, "temperature", found->temperature);
    json_number(peak, "time", found->time);
    if (d->lumped_nodes.count > 0) {
        json_text(peak, "at", d->lumped_nodes.item[found->dof].name);
        return;
    }
    point at = domain_node(d, found->dof);
    at = d->frame.is_turned ? out_of_frame(&d->frame, at) : at;
    json_numbers(peak, "at", (double[]){at.x, at.y, at.z},
                 d->frame.is_turned ? 3 : (size_t)d->dimension);
}

static void add_history(json root, const result *r) {
    const time_history *h = &r->history;
    const size_t count = r->domain->problem->probes.count;
    add_peak(root, r);
    const json totals = json_object(root, "heat_total");
    for (size_t k = 0; k < r->domain->flow_names.count; k++)
        json_number(totals, r->domain->flow_names.item[k], h->heat_total[k]);
    json_number(root, "heat_source_total", h->source_total);
    json_number(root, "stored_heat", h->stored_heat);
    json_number(root, "storage_rate", h->storage_rate);
    json history = json_object(root, "history");
    json_numbers(history, "time", h->time.item, h->time.count);
    json probes = json_array(history, "probes");
    double *series = calloc(h->time.count + 1, sizeof(double));
    *root.failed |= !series;
    for (size_t k = 0; series && k < count; k++) {
        for (size_t n = 0; n < h->time.count; n++)
            series[n] = h->probes.item[n * count + k];
        json_numbers(probes, NULL, series, h->time.count);
    }
    free(series);
    json_numbers(history, "snapshots", h->snapshots.item, h->snapshots.count);
    json_number(history, "rejected_steps", (double)h->rejected_steps);
    if (!isnan(h->explicit_cells))
        json_number(history, "explicit_elements", h->explicit_cells);
}

void add_error(json root, const result *r) {
    static const char *const part_names[] = {"mesh", "time", "iteration"};
    const domain *d = r->domain;
    const double *next = r->error.of_figure, *part = r->error.part;
    if (!next)
        return;
    const json error = json_object(root, "error"), flows = json_object(error, "heat_flow"),
               probes = json_array(error, "probes"), range = json_object(error, "temperature");
    for (size_t k = 0; k < d->flow_names.count; k++)
        json_number(flows, d->flow_names.item[k], *next++);
    for (size_t k = 0; k < d->problem->probes.count; k++)
        json_number(json_object(probes, NULL), "temperature", *next++);
    json_number(range, "min", next[FIGURE_MIN]);
    json_number(range, "max", next[FIGURE_MAX]);
    if (d->problem->analysis.transient)
        json_number(json_object(error, "peak"), "temperature", next[FIGURE_PEAK]);
    json_number(error, "relative", r->error.whole);
    const json parts = json_object(error, "parts");
    /* The patches and the rays of an enclosure count as mesh. */
    const double shown[] = {part[OF_MESH] + part[OF_VIEWS], part[OF_STEPS], part[OF_ITERATION]},
                 sum = shown[0] + shown[1] + shown[2];
    for (size_t k = 0; k < sizeof shown / sizeof *shown; k++)
        json_number(parts, part_names[k], sum > 0 ? shown[k] / sum : k == OF_ITERATION);
}

void add_result(json root, const result *r, bool converged) {
    const domain *d = r->domain;
    const problem *p = d->problem;
    if (p->name)
        json_text(root, "name", p->name);
    json_text(root, "status", converged ? "converged" : "not_converged");
    add_solver(root, r);
    json_numbers(root, "residuals", r->residuals.item, r->residuals.count);
    json mesh = json_object(root, "mesh");
    json_number(mesh, "nodes", d->nodes);
    json_number(mesh, "elements", d->elements);
    if (r->enclosures.patches > 0)
        json_number(mesh, "patches", r->enclosures.patches);
    json range = json_object(root, d->flow_unit ? "temperature" : "solution");
    json_number(range, "min", r->range.min);
    json_number(range, "max", r->range.max);
    if (d->flow_unit) {
        add_probes(root, r);
        add_heat(root, r);
    }
    if (d->dimension > 0)
        add_summaries(root, r);
    if (p->wants_view_factors)
        add_view_factors(root, r);
    if (p->analysis.transient)
        add_history(root, r);
    if (p->wants_condition_number)
        json_number(root, "condition_number", r->condition_number);
    json timing = json_object(root, "timing");
    json_number(timing, "assembly", r->timing.assembly);
    json_number(timing, "setup", r->timing.setup);
    json_number(timing, "solve", r->timing.solve);
    json_number(timing, "total", r->timing.total);
    add_warnings(root, &r->warnings);
}

void add_warnings(json root, const warning_list *warnings) {
    const json sentences = json_array(root, "warnings"),
               diagnostics = json_array(root, "diagnostics");
    for (const warning *w = warnings->item; w < warnings->item + warnings->count; w++) {
        const json entry = json_object(diagnostics, NULL);
        json_text(sentences, NULL, w->text);
        json_text(entry, "code", w->code);
        json_text(entry, "message", w->text);
        json_text(entry, "pointer", w->pointer);
    }
}

char *result_to_json(const result *r) {
    bool failed = false;
    json root = json_start(&failed);
    add_result(root, r, result_converged(r));
    add_error(root, r);
    return json_finish(root);
}

static void add_count(json root, const char *key, long count) {
    if (count > 0)
        json_number(root, key, (double)count);
}

bool event_to_json(const event *news, byte_list *lines) {
    static const char *const names[] = {"residual", "newton", "step", "run", "restart", "pass"};
    bool failed = false;
    json root = json_start(&failed);
    json_text(root, "event", names[news->kind]);
    add_count(root, "run", news->run);
    add_count(root, "pass", news->pass);
    add_count(root, "step", news->step);
    add_count(root, "newton", news->newton);
    if (news->kind == EVENT_RESIDUAL)
        json_number(root, "iteration", (double)news->iteration);
    if (news->kind == EVENT_RESIDUAL || news->kind == EVENT_NEWTON)
        json_number(root, "residual", news->residual);
    if (news->kind == EVENT_NEWTON)
        json_number(root, "damping", news->damping);
    if (news->kind == EVENT_STEP) {
        json_number(root, "time", news->time);
        json_numbers(root, "probes", news->probes, news->probe_count);
    }
    if (news->kind == EVENT_PASS) {
        json_number(root, "nodes", news->nodes);
        json_number(root, "relative_error", news->error);
    }
    if (news->kind == EVENT_RUN)
        json_raw(root, "result", news->text);
    if (news->kind == EVENT_RESTART)
        json_text(root, "reason", news->text);
    char *text = json_finish(root);
    bool ok = text && bytes_append(lines, text, strlen(text)) && bytes_append(lines, "\n", 1);
    free(text);
    return ok;
}

char *plan_to_json(const plan *p) {
    bool failed = false;
    json root = json_start(&failed);
    json_flag(root, "valid", true);
    json mesh = json_object(root, "mesh");
    json_number(mesh, "nodes", p->domain.nodes);
    json_number(mesh, "elements", p->domain.elements);
    json_number(root, "memory_bytes", ceil(p->demands.memory));
    json solver = json_object(root, "solver");
    json_text(solver, "method", p->solver.options.method->name);
    json_text(solver, "preconditioner", p->solver.options.preconditioner->name);
    json_number(solver, "threads", (double)p->solver.options.threads);
    add_warnings(root, &p->warnings);
    return json_finish(root);
}
