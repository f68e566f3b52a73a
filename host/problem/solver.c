/* The document's `solver`. */
#include "host/problem/fields.h"
#include "host/support/text.h"

#include <float.h>

static const char *method_name(int index) {
    return index == 0 ? "auto" : krylov_methods[index - 1] ? krylov_methods[index - 1]->name : NULL;
}

static const char *preconditioner_name(int index) {
    return index == 0 ? "auto" : precond_types[index - 1] ? precond_types[index - 1]->name : NULL;
}

static const char *criterion_name(int index) {
    return (const char *[]){"relative_residual", "max_residual", NULL}[index];
}

static const char *backend_name(int index) {
    return (const char *[]){"auto", "cpu", "cuda", NULL}[index];
}

/* Also takes the spellings of the literature: BCG, PCG, and BiCGSTAB(2) for bicgstabl with l = 2.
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
static const field solver_fields[] = {
    {"l", read_count, AT(degree), "the degree of bicgstabl", .least = 1, .most = MAX_DEGREE},
    {"method", read_method, 0, "the Krylov method", .option = method_name},
    {"preconditioner", read_preconditioner, AT(preconditioner), "the preconditioner",
     .option = preconditioner_name},
    {"criterion", read_choice, AT(criterion), "what the tolerance bounds",
     .option = criterion_name},
    {"tolerance", read_quantity, AT(tolerance), "the residual to reach", .kind = &quantity_number,
     .least = DBL_MIN, .most = 1e30},
    {"initial_guess", read_quantity, AT(initial_guess), "a uniform first guess", A_TEMPERATURE},
    {"max_iterations", read_count, AT(max_iterations), "the most iterations", .most = 1e9},
    {"time_limit", read_quantity, AT(time_limit), "the most time", .kind = &quantity_time,
     .least = 1e-9, .most = 1e9},
    {"threads", read_count, AT(threads), "the most CPU threads", .least = 1, .most = MAX_THREADS},
    {"backend", read_choice, AT(backend), "where to iterate", .option = backend_name},
    {0},
};

bool read_solver(reader *in, const field *spec, const cJSON *json, void *target) {
    field whole = *spec;
    whole.members = solver_fields;
    return read_object(in, &whole, json, target);
}
