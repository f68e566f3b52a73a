#include "host/solve/choice.h"

#include "host/krylov/run.h"

enum {
    DEFAULT_DEGREE = 2,
    DEFAULT_RESTART = 30,
    DEFAULT_AUGMENT = 3,
    DEFAULT_PAIRS = 10,
    DEFAULT_FILL = 10,
    DEFAULT_MAX_ITERATIONS = 200000
};
static const double default_sor_omega = 1.5, default_ssor_omega = 1;

static const precond_type *strongest_for(const domain *d, const traits *kind) {
    return is_on_grid(d)           ? &precond_multigrid
           : kind->needs_factors   ? &precond_ilut
           : is_worth_factoring(d) ? &precond_cholesky
                                   : &precond_amg;
}

static bool check_preconditioner(const domain *d, const traits *kind, solver_options *s,
                                 warning_list *warnings, fault *f) {
    const precond_type *m = s->preconditioner;
    if (s->method == &method_sor && m != &precond_none)
        return REFUSE(f, "/solver/preconditioner",
                      "sor takes no preconditioner. Leave it out, or use cg with ssor.");
    if (m == &precond_multigrid && !d->grid.patch)
        return REFUSE(f, "/solver/preconditioner",
                      "multigrid needs the tensor grid of finned_tube or blocks. Use amg.");
    if (m == &precond_multigrid && !is_on_grid(d)) {
        warn(warnings, "solver_replaced", "/solver/preconditioner",
             "%s, so amg stands in for multigrid.",
             d->order == 2 ? "The elements are of second order"
                           : "A contact covers only part of its grid line");
        s->preconditioner = &precond_amg;
    }
    return !precond_suits(m, MAP_ELEMENTS) || !m->build || kind->has_elements ||
           REFUSE(f, "/solver/preconditioner",
                  "%s needs elements, and a %s model has none. Use ilu0 or amg.", m->name,
                  d->problem->schema->name);
}

static bool check_symmetry(const traits *kind, const solver_options *s, fault *f) {
    const bool nonsymmetric = kind->far_from_symmetric;
    if (s->method->needs_symmetry && nonsymmetric)
        return REFUSE(
            f, "/solver/method",
            "%s needs a symmetric matrix, and this one is nonsymmetric. Use bicgstab or gmres.",
            s->method->name);
    if (s->method->needs_symmetry && s->preconditioner->nonsymmetric)
        return REFUSE(f, "/solver/preconditioner",
                      "%s needs a symmetric preconditioner, and %s is nonsymmetric. Use %s with "
                      "ic0, or bicgstab or gmres with %s.",
                      s->method->name, s->preconditioner->name, s->method->name,
                      s->preconditioner->name);
    return s->preconditioner != &precond_ic0 || !nonsymmetric ||
           REFUSE(f, "/solver/preconditioner",
                  "ic0 needs a symmetric matrix, and this one is nonsymmetric. Use ilu0.");
}

static void fill_defaults(solver_options *s, int cores, warning_list *warnings) {
    const unsigned takes = s->method->takes;
    const bool has_omega = takes & TAKES_OMEGA || s->preconditioner == &precond_ssor;
    const struct {
        const char *key, *owner;
        long *value, usual;
        bool applies;
    } settings[] = {
        {"l", "bicgstabl", &s->degree, DEFAULT_DEGREE, takes & TAKES_DEGREE},
        {"restart", "gmres and lgmres", &s->restart, DEFAULT_RESTART, takes & TAKES_RESTART},
        {"augment", "lgmres", &s->augment, DEFAULT_AUGMENT, takes & TAKES_AUGMENT},
        {"bfgs_vectors", "pr", &s->bfgs_vectors, DEFAULT_PAIRS, takes & TAKES_PAIRS},
        {"fill", "ilut", &s->fill, DEFAULT_FILL, s->preconditioner == &precond_ilut},
        {"max_iterations", "", &s->max_iterations, DEFAULT_MAX_ITERATIONS, true},
    };
    for (size_t k = 0; k < sizeof settings / sizeof *settings; k++) {
        if (*settings[k].value >= 0 && !settings[k].applies)
            warn(warnings, "key_ignored",
                 at_key(&(reader){.pointer = "/solver"}, settings[k].key)->pointer,
                 "solver.%s is ignored: it belongs to %s, and the solver is %s with %s.",
                 settings[k].key, settings[k].owner, s->method->name, s->preconditioner->title);
        if (*settings[k].value < 0 || !settings[k].applies)
            *settings[k].value = settings[k].usual;
    }
    if (!isnan(s->omega) && !has_omega)
        warn(warnings, "key_ignored", "/solver/omega",
             "solver.omega is ignored: it belongs to sor and ssor.");
    s->omega = !isnan(s->omega)      ? s->omega
               : takes & TAKES_OMEGA ? default_sor_omega
                                     : default_ssor_omega;
    s->threads = s->threads < 0 || s->threads > cores ? cores : s->threads;
}

bool choose_solver(const domain *d, const traits *kind, const solver_options *asked, int cores,
                   solver_choice *choice, warning_list *warnings, fault *f) {
    *choice = (solver_choice){.options = *asked,
                              .asked = *asked,
                              .strong = strongest_for(d, kind),
                              .automatic = !asked->method && !asked->preconditioner};
    solver_options *s = &choice->options;
    if (!s->preconditioner && s->method == &method_sor)
        s->preconditioner = &precond_none;
    else if (!s->preconditioner)
        s->preconditioner = s->method && s->method->needs_symmetry && choice->strong->nonsymmetric
                                ? &precond_none
                                : choice->strong;
    if (!s->method)
        s->method = kind->nonsymmetric || kind->mixed_diagonal || s->preconditioner->nonsymmetric
                        ? &method_bicgstab
                        : &method_cg;
    if (!check_preconditioner(d, kind, s, warnings, f) || !check_symmetry(kind, s, f))
        return false;
    if (s->criterion == BY_MAX_CHANGE && s->method != &method_sor)
        return REFUSE(
            f, "/solver/criterion",
            "max_change is the change in one sweep of sor, and the method is %s. Use max_residual.",
            s->method->name);
    fill_defaults(s, cores, warnings);
    choice->nonsymmetric = kind->nonsymmetric && !s->method->needs_symmetry;
    if (kind->nonsymmetric && !choice->nonsymmetric)
        warn(warnings, "symmetric_part_only", "/solver/method",
             "%s takes only the symmetric part of Newton's matrix, so the outer iterations "
             "converge more slowly than with bicgstab.",
             s->method->name);
    choice->by_elements =
        s->preconditioner->build && precond_suits(s->preconditioner, MAP_ELEMENTS);
    choice->adapts = kind->solver_adapts && s->preconditioner == &precond_ilut;
    choice->sequential = s->method == &method_sor ? "sor visits the nodes one after another"
                         : choice->by_elements && s->ordering == ORDER_NATURAL
                             ? "the natural order visits the elements one after another"
                             : NULL;
    return s->backend != BACKEND_CUDA || !choice->sequential ||
           REFUSE(f, "/solver/backend",
                  "solver.backend is cuda, but %s, which is sequential work. Use auto or cpu.",
                  choice->sequential);
}

/* The share of a grid's dofs that store coefficients. Coarse levels repeat less than the first. */
static double share_stored(const domain *d) {
    return d->lines_repeat ? fmin(1, (d->dimension == 2 ? 4 : 1.5) * d->distinct_dofs / d->dofs)
                           : 1;
}

double preconditioner_bytes(const domain *d, const precond_type *type) {
    /* The vectors of every level; and blocks in float, with those in double that they are made
     * from. */
    if (has_strips(d) && type == &precond_multigrid)
        return (36 + 400 * share_stored(d)) * d->dofs;
    if (has_stencil(d) && type == &precond_multigrid)
        return type->bytes_per_dof * d->dofs * (0.3 + 0.7 * share_stored(d));
    if (has_stencil(d) && precond_suits(type, MAP_STENCIL))
        return type->bytes_per_dof * d->dofs;
    if (d->surrogate_entries > 0 && (type == &precond_amg || precond_suits(type, MAP_PATTERNS)))
        return type->bytes_per_entry * d->surrogate_entries;
    const bool converts = is_on_grid(d) || d->surrogate_entries > 0;
    return (type->bytes_per_entry + (converts ? 13 : 0)) * d->entries;
}

double memory_for(const domain *d, const traits *kind, const solver_choice *choice) {
    const solver_options *s = &choice->options;
    const problem *p = d->problem;
    const double rows = 13 * d->entries + 12 * d->dofs;
    const int own = s->method->cost(shape_of(s), s->preconditioner->build != NULL).work_vectors;
    const double vectors = 4 /* b, T, x, r */ + fmax(own, choice->nonsymmetric ? 6 : 2) +
                           (kind->nonlinear ? 3 : 0) + (p->analysis.transient ? 25 : 0) +
                           (keeps_basis(d, kind, choice) ? 38 : 0) + (d->constraints.count > 0);
    const double matrix =
        is_on_grid(d) ? (has_stencil(d) ? 40 : 216) * d->dofs * share_stored(d)
        : d->surrogate_entries > 0
            ? 120 * d->dofs
            : 2 * rows + 40 * (d->dofs + d->elements) +
                  (kind->nonlinear || kind->matrix_varies ? 6 : 2) * d->element_entries;
    double bytes = matrix * (p->analysis.transient ? 2 : 1) + 8 * vectors * d->dofs +
                   preconditioner_bytes(d, choice->strong);
    if (s->preconditioner != choice->strong)
        bytes += preconditioner_bytes(d, s->method == &method_sor ? &precond_sor_sweep
                                                                  : s->preconditioner);
    bytes +=
        choice->nonsymmetric && kind->has_elements ? (has_stencil(d) ? 36 * d->dofs : rows) : 0;
    bytes += 8 * pow(d->order + 1, d->dimension) * kind->properties_of_place * d->elements;
    bytes += rows * ((choice->nonsymmetric && s->method->needs_transpose) + 2 * p->wants_system);
    bytes += p->wants_condition_number ? preconditioner_bytes(d, choice->strong) + 80 * d->dofs +
                                             2 * rows * choice->nonsymmetric
                                       : 0;
    /* Tables, boundary edges and each thread's rings grow with the sides of a grid. */
    const double sides = d->grid.patch
                             ? 400.0 * axis_cells(&d->grid.x) +
                                   (1000 + 130 * (double)s->threads) * axis_cells(&d->grid.y)
                             : 0;
    return bytes + sides + 250 * d->grid_faces + fixed_bytes;
}
