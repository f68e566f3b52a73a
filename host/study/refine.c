/* Whether a mesh is fine enough: Richardson's extrapolation from cells halved again and again. */
#include "host/study/study.h"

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

static void add_limit(json parent, const char *key, const cJSON *const values[3], double share,
                      int degree) {
    const double v[3] = {cJSON_GetNumberValue(values[0]), cJSON_GetNumberValue(values[1]),
                         cJSON_GetNumberValue(values[2])};
    const limit found = extrapolate(v, share * fabs(v[2]), degree);
    json entry = json_object(parent, key);
    json_number(entry, "value", found.value);
    json_number(entry, "error", found.error);
    json_number(entry, "order", found.order);
}

/* Each member, or item, at a path, followed through the three rows in step. */
static void add_limits(json to, cJSON *const rows[3], const char *path, const char *within,
                       double share, int degree) {
    const cJSON *items[3];
    for (int k = 0; k < 3; k++)
        items[k] = json_at(rows[k], path) ? json_at(rows[k], path)->child : NULL;
    while (items[2]) {
        add_limit(to, items[2]->string,
                  (const cJSON *[]){json_at(items[0], within), json_at(items[1], within),
                                    json_at(items[2], within)},
                  share, degree);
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
        const int order = q->shown->result.domain->order;
        json limits = json_object(root, "extrapolated");
        add_limits(json_object(limits, "heat_flow"), rows, "heat_flow", "", 1e-7, order);
        add_limits(json_array(limits, "probes"), rows, "probes", "temperature", 1e-8, order);
        add_limits(json_object(limits, "temperature"), rows, "temperature", "", 1e-8, order);
    }
    for (int k = 0; k < 3; k++)
        cJSON_Delete(rows[k]);
    return ok;
}
