#include "machine/rates.h"

#include "host/support/json.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static const machine_rates guessed = {2.5e11, 1e10, 5e-6, 0.8}; /* the CPU's is for one core */
static const double most_cpu_bandwidth = 8e10, bus_bandwidth = 8e9;
/* What staging and checking a dof cost the host, as bytes at its bandwidth: see make gpu-budget. */
static const double handling_bytes = 400;

static const char *const keys[] = {"gpu_bandwidth", "cpu_bandwidth", "launch_seconds",
                                   "start_seconds"};

static bool locate_rates(char path[PATH_MAX]) {
    const char *named = secure_getenv("KRYTHERM_GPU_RATES"), *data = secure_getenv("XDG_DATA_HOME"),
               *home = secure_getenv("HOME");
    *path = '\0';
    if (named && *named)
        text_format(path, PATH_MAX, "%s", named);
    else if (data && *data == '/')
        text_format(path, PATH_MAX, "%s/krytherm/gpu-rates.json", data);
    else if (home && *home == '/')
        text_format(path, PATH_MAX, "%s/.local/share/krytherm/gpu-rates.json", home);
    return *path;
}

/* A figure that is missing or not positive keeps its guess. */
machine_rates load_rates(int cores) {
    machine_rates rates = guessed;
    rates.cpu_bandwidth = fmin(cores * rates.cpu_bandwidth, most_cpu_bandwidth);
    char path[PATH_MAX], text[1024];
    FILE *file = locate_rates(path) ? fopen(path, "re") : NULL;
    if (!file)
        return rates;
    cJSON *saved = cJSON_ParseWithLength(text, fread(text, 1, sizeof text, file));
    (void)fclose(file);
    double *const values[] = {&rates.gpu_bandwidth, &rates.cpu_bandwidth, &rates.launch_seconds,
                              &rates.start_seconds};
    for (size_t k = 0; saved && k < sizeof keys / sizeof *keys; k++)
        if (json_number_at(saved, keys[k]) > 0)
            *values[k] = json_number_at(saved, keys[k]);
    cJSON_Delete(saved);
    return rates;
}

static void make_folders(char *path) {
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        (void)mkdir(path, 0700); /* opening the file will tell of any failure */
        *slash = '/';
    }
}

bool save_rates(const machine_rates *rates, char path[PATH_MAX], fault *f) {
    if (!locate_rates(path))
        return FAIL(f, FAULT_SYSTEM, "There is no place for the rates. Set KRYTHERM_GPU_RATES.");
    make_folders(path);
    FILE *file = fopen(path, "we");
    const bool written =
        file && fprintf(file, "{\"%s\": %.4g, \"%s\": %.4g, \"%s\": %.4g, \"%s\": %.4g}\n", keys[0],
                        rates->gpu_bandwidth, keys[1], rates->cpu_bandwidth, keys[2],
                        rates->launch_seconds, keys[3], rates->start_seconds) > 0;
    return (file && fclose(file) == 0 && written) ||
           FAIL(f, FAULT_SYSTEM, "The rates cannot be written to %s: %m.", path);
}

/* A stage starts near its answer, and takes about half the iterations of a steady solve. */
static double linear_solves(const plan *planned) {
    const analysis *a = &planned->domain.problem->analysis;
    double steps = a->steps.count > 0 ? 0 : 100;
    for (size_t k = 0; k < a->steps.count; k++)
        steps += (double)a->steps.item[k].count;
    const double per_step = a->theta < 0.5 ? 0.05 : isnan(a->theta) ? 1.5 : 0.5;
    return (a->transient ? steps * per_step : 1) * (planned->traits.nonlinear ? 3 : 1);
}

estimated_seconds estimate_seconds(const plan *planned, const machine_rates *rates, bool starts) {
    const domain *d = &planned->domain;
    const solver_options *options = &planned->solver.options;
    const bool is_strong = options->preconditioner->strong;
    const double solves = linear_solves(planned),
                 product_bytes = is_on_grid(d)
                                     ? (planned->traits.uniform ? 20 : 30 * d->dimension) * d->dofs
                                     : 12 * d->entries,
                 iteration_bytes = (is_strong ? 5 : 1) * product_bytes + 70 * d->dofs;
    const double weak_iterations = 3 * pow(d->nodes, 1.0 / fmax(d->dimension, 2)),
                 iterations = solves * fmin(!is_strong      ? weak_iterations
                                            : is_on_grid(d) ? 8
                                                            : 25,
                                            (double)options->max_iterations);
    /* One set-up stays on the host, and so does each assembly if the user says so. */
    const double set_up = (is_on_grid(d) ? 2 : 15) * iteration_bytes / rates->cpu_bandwidth,
                 assembly_bytes = planned->traits.nonlinear ? solves * 4 * iteration_bytes : 0,
                 bytes = iterations * iteration_bytes + assembly_bytes;
    const bool assembles_on_host = planned->traits.nonlinear && options->assembly == ASSEMBLY_HOST;
    const double crossings = 48 * d->dofs * (assembles_on_host ? solves : 1) +
                             (is_on_grid(d) ? 0 : 2 * product_bytes),
                 handling = handling_bytes * d->dofs / rates->cpu_bandwidth,
                 launches = iterations * (is_strong ? 50 : 5) + 60 * solves;
    return (estimated_seconds){set_up + bytes / rates->cpu_bandwidth,
                               set_up + handling + (starts ? rates->start_seconds : 0) +
                                   bytes / rates->gpu_bandwidth +
                                   (assembles_on_host ? assembly_bytes / rates->cpu_bandwidth : 0) +
                                   crossings / bus_bandwidth + launches * rates->launch_seconds};
}
