#include "host/result/to_json.h"

#include "host/support/json.h"
#include "host/support/text.h"

#include <stdlib.h>
#include <string.h>

static void add_solver(json root, const result *r) {
    const solver_report *s = &r->solver;
    json solver = json_object(root, "solver");
    json_text(solver, "method", s->method->name);
    if (s->method->has_degree)
        json_number(solver, "l", s->degree);
    json_text(solver, "preconditioner", s->preconditioner->name);
    json_text(solver, "backend", s->backend);
    if (*r->device)
        json_text(solver, "device", r->device);
    else
        json_text(solver, "backend_reason", r->backend_reason);
    json_text(solver, "instruction_set", s->instruction_set);
    json_number(solver, "threads", s->threads);
    json_number(solver, "unknowns", s->unknowns);
    json_number(solver, "iterations", (double)s->iterations);
    json_number(solver, "matvecs", (double)s->products);
    json_number(solver, "relative_residual", s->relative_residual);
    if (s->criterion == NORM_MAX)
        json_number(solver, "max_residual", s->max_residual);
    json_number(solver, "error_estimate", s->error_estimate);
    json_text(solver, "reason", stop_reason_name(s->reason));
}

static void add_temperatures(json root, const result *r) {
    json temperature = json_object(root, "temperature");
    json_number(temperature, "min", r->range.min);
    json_number(temperature, "max", r->range.max);
    json probes = json_array(root, "probes");
    for (size_t k = 0; k < r->problem->probes.count; k++) {
        point at = r->problem->probes.at[k];
        json probe = json_object(probes, NULL);
        json_numbers(probe, "at", (double[]){at.x, at.y}, 2);
        json_number(probe, "temperature", r->probe_temperature[k]);
    }
}

static void add_heat(json root, const result *r) {
    json flows = json_object(root, "heat_flow");
    for (size_t k = 0; k < sizeof r->heat_flow / sizeof *r->heat_flow; k++)
        json_number(flows, r->heat_flow[k].name, r->heat_flow[k].watts);
    json_number(root, "heat_source", r->heat_source);
    json_number(root, "energy_imbalance", r->energy_imbalance);
    json fin = json_object(root, "fin");
    json_number(fin, "efficiency", r->fin.efficiency);
    json_number(fin, "effectiveness", r->fin.effectiveness);
    json_number(fin, "heat_per_length", r->fin.heat_per_length);
    json_number(fin, "contact_temperature_drop", r->fin.contact_temperature_drop);
}

char *result_to_json(const result *r) {
    bool failed = false;
    json root = json_start(&failed);
    if (r->problem->name)
        json_text(root, "name", r->problem->name);
    json_text(root, "status", result_converged(r) ? "converged" : "not_converged");
    add_solver(root, r);
    json_numbers(root, "residuals", r->residuals.item, r->residuals.count);
    json mesh = json_object(root, "mesh");
    json_number(mesh, "nodes", r->nodes);
    json_number(mesh, "elements", r->elements);
    add_temperatures(root, r);
    add_heat(root, r);
    if (r->problem->wants_condition_number)
        json_number(root, "condition_number", r->condition_number);
    json timing = json_object(root, "timing");
    json_number(timing, "assembly", r->timing.assembly);
    json_number(timing, "setup", r->timing.setup);
    json_number(timing, "solve", r->timing.solve);
    json_number(timing, "total", r->timing.total);
    json warnings = json_array(root, "warnings");
    for (int k = 0; k < r->warnings.count; k++)
        json_text(warnings, NULL, r->warnings.text[k]);
    return json_finish(root);
}

bool event_to_json(const event *news, byte_list *lines) {
    bool failed = false;
    json root = json_start(&failed);
    json_text(root, "event", news->kind == EVENT_RESIDUAL ? "residual" : "restart");
    if (news->kind == EVENT_RESIDUAL) {
        json_number(root, "iteration", (double)news->iteration);
        json_number(root, "residual", news->residual);
    } else {
        json_text(root, "reason", news->reason);
    }
    char *text = json_finish(root);
    bool ok = text && bytes_append(lines, text, strlen(text)) && bytes_append(lines, "\n", 1);
    free(text);
    return ok;
}

static json start_error(bool *failed, int status, const char *title, const char *detail,
                        const char *pointer) {
    json root = json_start(failed);
    json_text(root, "title", title);
    json_number(root, "status", status);
    json_text(root, "detail", detail);
    if (pointer)
        json_text(root, "pointer", pointer);
    return root;
}

char *error_to_json(int status, const char *title, const char *detail, const char *pointer) {
    bool failed = false;
    return json_finish(start_error(&failed, status, title, detail, pointer));
}

static const struct {
    int status;
    const char *title;
} fault_kinds[] = {
    [FAULT_NOT_JSON] = {400, "Not JSON"},       [FAULT_BAD_PROBLEM] = {422, "Invalid problem"},
    [FAULT_NO_MEMORY] = {503, "Out of memory"}, [FAULT_SYSTEM] = {500, "Failure"},
    [FAULT_DEVICE] = {500, "GPU failure"},      [FAULT_MALFORMED] = {400, "Bad Request"},
    [FAULT_STORE] = {503, "Store unavailable"}, [FAULT_FULL] = {507, "Disk full"},
};

int fault_status(const fault *f) {
    return fault_kinds[f->kind].status;
}

char *fault_to_json(const fault *f) {
    bool failed = false;
    json root = start_error(&failed, fault_status(f), fault_kinds[f->kind].title, f->detail,
                            fault_status(f) < 500 ? f->pointer : NULL);
    if (f->line > 0) {
        json_number(root, "line", f->line);
        json_number(root, "column", f->column);
    }
    return json_finish(root);
}
