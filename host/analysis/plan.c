#include "host/analysis/plan.h"

#include "host/mesh/tube.h"
#include "host/support/json.h"
#include "host/support/text.h"

enum { DEFAULT_DEGREE = 2, DEFAULT_MAX_ITERATIONS = 200000 };

/* Beyond this, the weak coupling along a cell is within a few digits of the rounding in the strong
 * one across it. */
static const double risky_aspect = 1e6;

static void choose_solver(const solver_options *asked, int cores, plan *out) {
    solver_options *s = &out->solver;
    *s = *asked;
    s->method = s->method ? s->method : &method_cg;
    s->preconditioner = s->preconditioner ? s->preconditioner : &precond_multigrid;
    if (s->degree >= 0 && !s->method->has_degree)
        warn(&out->warnings, "solver.l is ignored: it belongs to bicgstabl, and the method is %s.",
             s->method->name);
    s->degree = s->degree < 0 ? DEFAULT_DEGREE : s->degree;
    s->max_iterations = s->max_iterations < 0 ? DEFAULT_MAX_ITERATIONS : s->max_iterations;
    s->threads = s->threads < 0 || s->threads > cores ? cores : s->threads;
}

static bool check_probes(const problem *p, const body *b, fault *f) {
    const struct tube_geometry *g = &p->tube.geometry;
    for (size_t k = 0; k < p->probes.count; k++) {
        cell_point found;
        if (body_locate(b, p->probes.at[k], &found))
            continue;
        char pointer[32];
        text_format(pointer, sizeof pointer, "/probes/%zu", k);
        return REFUSE(f, pointer,
                      "The probe at r = %g m, z = %g m is outside the body. The wall spans r from "
                      "%g to %g m and z from 0 to %g m; the fin reaches r = %g m, for z from 0 to "
                      "%g m.",
                      p->probes.at[k].x, p->probes.at[k].y, g->inner_radius, g->outer_radius,
                      g->fin_pitch / 2, g->fin_radius, g->fin_thickness / 2);
    }
    return true;
}

static double memory_for(const body *b, const plan *p, bool wants_condition_number) {
    const solver_options *s = &p->solver;
    bool preconditioned = s->preconditioner->build != NULL;
    int vectors = 4 + s->method->cost((int)s->degree, preconditioned).work_vectors; /* b, T, x, r */
    vectors += wants_condition_number ? 3 : 0;
    double per_slot = (5 + vectors) * (double)sizeof(double) + s->preconditioner->bytes_per_slot;
    if (s->preconditioner != &precond_multigrid) /* the error estimate needs it all the same */
        per_slot += precond_multigrid.bytes_per_slot;
    /* Tables, boundary edges and each thread's rings grow with the sides of the grid. */
    double per_line = 400, per_row = 400 + 130 * (double)s->threads, fixed = 32e6;
    return per_slot * p->size.slots + per_line * axis_cells(&b->x) + per_row * axis_cells(&b->y) +
           fixed;
}

static bool check_size(const plan *p, double memory, fault *f) {
    if (p->size.nodes > MAX_NODES)
        return REFUSE(f, "/model/mesh", "The mesh has %.0f nodes; the limit is %d.", p->size.nodes,
                      MAX_NODES);
    if (p->memory > memory)
        return REFUSE(f, "/model/mesh",
                      "A mesh of %.0f nodes needs about %.0f MB of memory with this solver, and "
                      "%.0f MB is at hand: enough for about %.0f nodes.",
                      p->size.nodes, p->memory / 1e6, memory / 1e6,
                      floor(0.9 * p->size.nodes * memory / p->memory));
    return true;
}

bool plan_problem(const problem *p, resources available, plan *out, fault *f) {
    *out = (plan){0};
    body b = {0};
    choose_solver(&p->solver, available.cores, out);
    out->time_limit = isnan(p->solver.time_limit) ? 0 : p->solver.time_limit;
    out->needs_gpu = p->solver.backend == BACKEND_CUDA;
    bool ok = tube_body(&p->tube, &b) || OUT_OF_MEMORY(f);
    if (ok) {
        out->size = body_measure(&b);
        out->memory = memory_for(&b, out, p->wants_condition_number);
        ok = check_size(out, available.memory, f) && check_probes(p, &b, f);
    }
    if (out->size.worst_aspect > risky_aspect)
        warn(&out->warnings,
             "Some cells are %.1e times longer than they are wide, so rounding may spoil the "
             "conduction along them. Use cells that are nearer to square.",
             out->size.worst_aspect);
    body_free(&b);
    return ok;
}

char *plan_to_json(const plan *p) {
    bool failed = false;
    json root = json_start(&failed);
    json_flag(root, "valid", true);
    json mesh = json_object(root, "mesh");
    json_number(mesh, "nodes", p->size.nodes);
    json_number(mesh, "elements", p->size.elements);
    json_number(root, "memory_bytes", ceil(p->memory));
    json solver = json_object(root, "solver");
    json_text(solver, "method", p->solver.method->name);
    json_text(solver, "preconditioner", p->solver.preconditioner->name);
    json_number(solver, "threads", (double)p->solver.threads);
    json warnings = json_array(root, "warnings");
    for (int k = 0; k < p->warnings.count; k++)
        json_text(warnings, NULL, p->warnings.text[k]);
    return json_finish(root);
}
