/* The document's `solver`. */
#include "host/problem/fields.h"
#include "host/support/text.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

static const char *method_name(int index) {
    return index == 0 ? "auto" : krylov_methods[index - 1] ? krylov_methods[index - 1]->name : NULL;
}

static const char *preconditioner_name(int index) {
    return index == 0 ? "auto" : precond_types[index - 1] ? precond_types[index - 1]->name : NULL;
}

static const char *criterion_name(int index) {
    return (const char *[]){"relative_residual", "max_residual", "max_change", NULL}[index];
}

static const char *assembly_name(int index) {
    return (const char *[]){"auto", "host", NULL}[index];
}

static const char *backend_name(int index) {
    return (const char *[]){"auto", "cpu", "cuda", NULL}[index];
}

static const char *ordering_name(int index) {
    return (const char *[]){"auto", "colours", "natural", NULL}[index];
}

/* Also takes the spellings of the literature: BCG, PCG, GMRES(30), and BiCGSTAB(2) for bicgstabl
 * with l = 2.
 */
static bool read_method(reader *in, const field *spec, const cJSON *json, void *target) {
    solver_options *options = target;
    const char *name = cJSON_IsString(json) ? json->valuestring : "";
    for (int l = 1; l <= MAX_DEGREE; l++) {
        char spelling[16];
        text_format(spelling, sizeof spelling, "bicgstab%d", l);
        if (!same_name(name, spelling))
            continue;
        if (options->degree >= 0 && options->degree != l)
            return COMPLAIN(in, "says l = %d, but solver.l is %ld.", l, options->degree);
        options->method = &method_bicgstabl;
        options->degree = l;
        return true;
    }
    if (strncasecmp(name, "gmres(", 6) == 0 && options->restart < 0) {
        char *end = NULL;
        const long restart = strtol(name + 6, &end, 10);
        options->method = &method_gmres;
        options->restart = restart;
        if (strcmp(end, ")") == 0 && restart >= 1 && restart <= MAX_RESTART)
            return true;
    }
    options->method = same_name(name, "bcg")   ? &method_bicg
                      : same_name(name, "pcg") ? &method_cg
                                               : NULL;
    int index = 0;
    if (!options->method && !read_choice(in, spec, json, &index))
        return false;
    if (index > 0)
        options->method = krylov_methods[index - 1];
    return true;
}

static bool read_preconditioner(reader *in, const field *spec, const cJSON *json, void *target) {
    int index = 0;
    bool ok = read_choice(in, spec, json, &index);
    *(const precond_type **)target = index > 0 ? precond_types[index - 1] : NULL;
    return ok;
}

#define AT(member) offsetof(solver_options, member)
const field solver_fields[] = {
    {KEY("l", read_count, AT(degree)), .about = "the degree of bicgstabl", .least = 1,
     .most = MAX_DEGREE},
    {KEY("restart", read_count, AT(restart)), .about = "the steps in a cycle of gmres or lgmres",
     .least = 1, .most = MAX_RESTART},
    {KEY("augment", read_count, AT(augment)), .about = "the corrections that lgmres remembers",
     .most = MAX_AUGMENT},
    {KEY("bfgs_vectors", read_count, AT(bfgs_vectors)), .about = "the steps that pr remembers",
     .most = MAX_PAIRS},
    {KEY("omega", read_quantity, AT(omega)), .about = "the relaxation factor of sor or ssor",
     .kind = &quantity_number, .least = 0.001, .most = 1.9999},
    {KEY("fill", read_count, AT(fill)),
     .about = "the entries that ilut may add to each side of a row", .most = 100000},
    {KEY("ordering", read_choice, AT(ordering)),
     .about = "the order of the elements, for ebe preconditioners", .option = ordering_name},
    {KEY("method", read_method, 0), .about = "the Krylov method", .option = method_name},
    {KEY("preconditioner", read_preconditioner, AT(preconditioner)), .about = "the preconditioner",
     .option = preconditioner_name},
    {KEY("criterion", read_choice, AT(criterion)), .about = "what the tolerance bounds",
     .option = criterion_name},
    {KEY("tolerance", read_quantity, AT(tolerance)), .about = "the residual to reach",
     .kind = &quantity_number, .least = DBL_MIN, .most = 1e30},
    {KEY("initial_guess", read_quantity, AT(initial_guess)), .about = "a uniform first guess",
     A_TEMPERATURE},
    {KEY("max_iterations", read_count, AT(max_iterations)), .about = "the most iterations",
     .most = 1e9},
    {KEY("time_limit", read_quantity, AT(time_limit)), .about = "the most time",
     .kind = &quantity_time, .least = 1e-9, .most = 1e9},
    {KEY("threads", read_count, AT(threads)), .about = "the most CPU threads", .least = 1,
     .most = MAX_THREADS},
    {KEY("backend", read_choice, AT(backend)), .about = "where to iterate", .option = backend_name},
    {KEY("assembly", read_choice, AT(assembly)), .about = "host keeps the element loops off a GPU",
     .option = assembly_name},
    {0},
};

solver_options plain_solver(const solver_options *asked) {
    return (solver_options){.backend = asked->backend == BACKEND_CPU ? BACKEND_CPU : BACKEND_AUTO,
                            .assembly = asked->assembly,
                            .degree = -1,
                            .restart = -1,
                            .augment = -1,
                            .bfgs_vectors = -1,
                            .fill = -1,
                            .max_iterations = -1,
                            .threads = asked->threads,
                            .omega = NAN,
                            .tolerance = NAN,
                            .initial_guess = NAN,
                            .time_limit = asked->time_limit};
}
