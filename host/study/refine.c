/* Whether a mesh is fine enough: Richardson's extrapolation from cells halved again and again. */
#include "host/accuracy/estimate.h"
#include "host/study/study.h"

static const double flow_noise = 1e-7, temperature_noise = 1e-8;
/* Below this order, an error past this share of its scale is a guess. */
static const double least_order = 0.6, notable_error = 1e-3;

typedef struct {
    double value, error, order;
} limit;

/* From the values on the last three meshes, coarsest first; the first may be NaN. `noise` is what
 * the solver may have left in them. Values that do not settle are not extrapolated. With only two
 * meshes, the order of the elements' temperatures is assumed; their heat flows may reach twice that
 * of their gradients. */
static limit extrapolate(const double v[3], double noise, int degree) {
    const double first = v[1] - v[0], second = v[2] - v[1];
    const double order = fabs(second) > noise && first / second > 1 ? log2(first / second) : NAN;
    if (!isnan(v[0]) && isnan(order))
        return (limit){v[2], fmax(fabs(second), fabs(second) > noise ? fabs(first) : 0), NAN};
    const double rest =
        second / (exp2(isnan(order) ? degree + 1 : fmin(order, 2 * degree + 0.5)) - 1);
    return (limit){v[2] + rest, fabs(rest), order};
}

/* The figures of one kind, followed through the last three runs. */
typedef struct {
    cJSON *const *rows;
    int degree;
    double share; /* of a value, that the solver may have left in it */
    double scale; /* that an error is notable beside */
    warning_list *warnings;
} figure_rows;

static void doubt_order(const figure_rows *of, const char *key, const double v[3], limit found) {
    char name[96] = "A temperature";
    if (isnan(v[0]) || found.order >= least_order || !(found.error > notable_error * of->scale))
        return;
    if (key && of->share == flow_noise)
        text_format(name, sizeof name, "The heat flow of \"%s\"", excerpt_of(key).text);
    if (isnan(found.order))
        warn(of->warnings, "refinement_not_settled", "/study",
             "%s does not settle as the cells are halved, so it is not extrapolated. Start from a "
             "finer mesh, or look for a singular corner.",
             name);
    else
        warn(
            of->warnings, "refinement_not_settled", "/study",
            "%s settles with an order of only %.2g, so its extrapolation means little. A corner is "
            "singular, or the cells are too coarse for a thin layer or a front.",
            name, found.order);
}

static void add_limit(json parent, const char *key, const cJSON *const values[3],
                      const figure_rows *of) {
    const double v[3] = {cJSON_GetNumberValue(values[0]), cJSON_GetNumberValue(values[1]),
                         cJSON_GetNumberValue(values[2])};
    const limit found = extrapolate(v, of->share * fabs(v[2]), of->degree);
    json entry = json_object(parent, key);
    json_number(entry, "value", found.value);
    json_number(entry, "error", found.error);
    json_number(entry, "order", found.order);
    doubt_order(of, key, v, found);
}

/* Each member, or item, at a path. */
static void add_limits(json to, const figure_rows *of, const char *path, const char *within) {
    const cJSON *items[3];
    for (int k = 0; k < 3; k++)
        items[k] = json_at(of->rows[k], path) ? json_at(of->rows[k], path)->child : NULL;
    while (items[2]) {
        add_limit(to, items[2]->string,
                  (const cJSON *[]){json_at(items[0], within), json_at(items[1], within),
                                    json_at(items[2], within)},
                  of);
        for (int k = 0; k < 3; k++)
            items[k] = items[k] ? items[k]->next : NULL;
    }
}

bool study_refine(inquiry *q, json root, bool *succeeded, fault *f) {
    cJSON *rows[3] = {0};
    bool ok = true;
    *succeeded = true;
    for (int level = 0; ok && *succeeded && level < q->base->problem.study.levels; level++) {
        ok = run_variant(q, NULL, level, f);
        *succeeded = q->converged_runs == level + 1;
        if (!*succeeded)
            break;
        cJSON_Delete(rows[0]);
        rows[0] = rows[1];
        rows[1] = rows[2];
        rows[2] = q->row;
        q->row = NULL;
    }
    if (rows[1]) {
        const result *r = &q->shown->result;
        const figure_rows flows = {rows, r->domain->order, flow_noise, flow_scale(r), &q->warnings},
                          temperatures = {rows, r->domain->order, temperature_noise,
                                          temperature_scale(r), &q->warnings};
        json limits = json_object(root, "extrapolated");
        add_limits(json_object(limits, "heat_flow"), &flows, "heat_flow", "");
        add_limits(json_array(limits, "probes"), &temperatures, "probes", "temperature");
        add_limits(json_object(limits, "temperature"), &temperatures, "temperature", "");
    }
    for (int k = 0; k < 3; k++)
        cJSON_Delete(rows[k]);
    return ok;
}
