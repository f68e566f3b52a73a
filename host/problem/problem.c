/* The top level of the document. */
#include "host/problem/document.h"
#include "host/problem/fields.h"

#include <stdlib.h>

bool read_nothing(reader *in, const field *spec, const cJSON *json, void *target) {
    (void)in, (void)spec, (void)json, (void)target;
    return true;
}

static const char *model_name(int index) {
    return index == 0 ? "finned_tube" : NULL;
}

static bool read_model(reader *in, const field *spec, const cJSON *json, void *target) {
    static const field type = {"type", read_choice, offsetof(problem, model_type),
                               .option = model_name};
    problem *p = target;
    const cJSON *name = cJSON_GetObjectItemCaseSensitive(json, "type");
    if (cJSON_IsObject(json) && !name)
        return REFUSE(in->f, "/model/type", "model.type is missing. Allowed: finned_tube.");
    return read_member(in, &type, name, p) && read_object(in, spec, json, &p->tube);
}

static bool read_point(reader *in, const field *spec, const cJSON *json, void *target) {
    static const field coordinate = {.read = read_quantity, A_COORDINATE};
    (void)spec;
    point *at = target;
    if (!cJSON_IsArray(json) || cJSON_GetArraySize(json) != 2)
        return COMPLAIN(in, "must be a pair of coordinates, [r, z].");
    return read_item(in, 0, &coordinate, json->child, &at->x) &&
           read_item(in, 1, &coordinate, json->child->next, &at->y);
}

static bool read_probes(reader *in, const field *spec, const cJSON *json, void *target) {
    static const field probe = {.read = read_point};
    struct probe_list *probes = target;
    int count = cJSON_GetArraySize(json);
    if (json && (!cJSON_IsArray(json) || count > spec->most))
        return COMPLAIN(in, "must be a list of at most %.0f points, [[r, z], ...].", spec->most);
    probes->at = calloc((size_t)count + 1, sizeof *probes->at);
    if (!probes->at)
        return OUT_OF_MEMORY(in->f);
    const cJSON *item = NULL;
    cJSON_ArrayForEach (item, json) {
        if (!read_item(in, probes->count, &probe, item, &probes->at[probes->count]))
            return false;
        probes->count++;
    }
    return true;
}

static const char *analysis_name(int index) {
    return index == 0 ? "steady" : NULL;
}

static const field analysis_fields[] = {
    {"type", read_choice, offsetof(problem, analysis_type), "steady", .option = analysis_name},
    {0},
};

static const field report_fields[] = {
    {"condition_number", read_flag, offsetof(problem, wants_condition_number),
     .about = "whether to estimate the matrix's condition number"},
    {0},
};

static const field document_fields[] = {
    {"name", read_text, offsetof(problem, name), "a label of your own", .most = 1000},
    {"model", read_model, 0, "the body, its materials and its boundaries", true,
     .members = finned_tube_fields},
    {"analysis", read_object, 0, "what to find", .members = analysis_fields},
    {"solver", read_solver, offsetof(problem, solver), .about = "how to solve"},
    {"probes", read_probes, offsetof(problem, probes), "points to report", .most = MAX_PROBES},
    {"report", read_object, 0, "more to report", .members = report_fields},
    {0},
};

bool problem_parse(const char *bytes, size_t length, problem *p, fault *f) {
    *p = (problem){.document = document_parse(bytes, length, f)};
    reader in = {.f = f};
    return p->document && read_object(&in, &(field){.members = document_fields}, p->document, p) &&
           check_finned_tube(&p->tube, f);
}

void problem_free(problem *p) {
    cJSON_Delete(p->document);
    free(p->probes.at);
    *p = (problem){0};
}

bool problem_from_bundle(const byte_list *bundle, problem *p, fault *f) {
    bundle_part document = bundle_document(bundle);
    return problem_parse(document.data, document.length, p, f);
}

const char *problem_model_name(const problem *p) {
    return model_name(p->model_type);
}
