/* The top level of the document. */
#include "host/problem/document.h"
#include "host/problem/fields.h"
#include "host/support/text.h"

#include <stdlib.h>
#include <string.h>

bool read_nothing(reader *in, const field *spec, const cJSON *json, void *target) {
    (void)in, (void)spec, (void)json, (void)target;
    return true;
}

static const field probe_place = {KEY(NULL, read_list, offsetof(probe, at)), .about = "coordinates",
                                  .most = 100, LIST_OF(double, a_coordinate)};
static const field probe_name = {KEY(NULL, read_text, offsetof(probe, name)), A_NAME};

static bool read_probe(reader *in, const field *spec, const cJSON *json, void *target) {
    return (!cJSON_IsArray(json) && !cJSON_IsString(json)) || read_either(in, spec, json, target);
}

static const field a_probe = {.read = read_probe, .item = &probe_place, .otherwise = &probe_name};

static const field report_fields[] = {
    {KEY("condition_number", read_flag, offsetof(problem, wants_condition_number)),
     .about = "whether to estimate the matrix's condition number"},
    {KEY("system", read_flag, offsetof(problem, wants_system)),
     .about = "whether to keep the linear system, for export"},
    {KEY("heat_flux", read_flag, offsetof(problem, wants_heat_flux)),
     .about = "whether a plane body's CSV file has columns for the heat flux, as a solid's does"},
    {KEY("view_factors", read_flag, offsetof(problem, wants_view_factors)),
     .about = "whether to list the view factors between the boundaries of each enclosure"},
    {KEY("error", read_flag, offsetof(problem, wants_error)),
     .about = "whether to estimate the error of the mesh and the steps as they are"},
    {0},
};

bool read_model(reader *in, const field *spec, const cJSON *json, void *target) {
    (void)spec;
    problem *p = target;
    const cJSON *name = cJSON_GetObjectItemCaseSensitive(json, "type");
    listing names = {.wrong = name && cJSON_IsString(name) ? name->valuestring : ""};
    for (int k = 0; p->schemas[k]; k++) {
        list_name(&names, p->schemas[k]->name);
        p->schema = same_name(names.wrong, p->schemas[k]->name) ? p->schemas[k] : p->schema;
    }
    if (!cJSON_IsObject(json))
        return COMPLAIN(in, "must be an object, whose type is one of: %s.", names.all);
    if (!name)
        return COMPLAIN(at_key(in, "type"), "is missing. Allowed: %s.", names.all);
    if (!p->schema)
        return refuse_choice(at_key(in, "type"), name, &names);
    in->fixed_in = p->schema->probe_coordinates == 2 ? 0 : OF_PLACE;
    p->has_no_mesh = p->schema->meshes_itself &&
                     cJSON_GetArraySize(cJSON_GetObjectItemCaseSensitive(json, "mesh")) == 0;
    p->model = reader_allocate(in, 1, p->schema->size);
    return p->model && read_object(in, &(field){.members = p->schema->fields}, json, p->model) &&
           (!p->schema->check || p->schema->check(in, p->model));
}

#define AT(member) offsetof(problem, member)
const field document_fields[] = {
    {.name = "$schema", .read = read_nothing, .about = "for editors"},
    {KEY("name", read_text, AT(name)), .about = "a label of your own", .most = 1000},
    {KEY("model", read_model, 0), .about = "the body, its materials and its boundaries",
     .required = true},
    {KEY("analysis", read_object, AT(analysis)), .about = "what to find",
     .members = analysis_fields, .check = check_analysis},
    {KEY("accuracy", read_quantity, AT(accuracy)),
     .about = "the error to reach, as a share of the largest heat flow and of the temperature span",
     .kind = &quantity_number, .least = 1e-9, .most = 0.5},
    {KEY("solver", read_object, AT(solver)), .about = "how to solve", .members = solver_fields},
    {KEY("probes", read_list, AT(probes)), .about = "points to report, or a network's nodes",
     .most = MAX_PROBES, LIST_OF(probe, a_probe)},
    {KEY("report", read_object, 0), .about = "more to report", .members = report_fields},
    {KEY("study", read_object, AT(study)), .about = "several runs in one", .members = study_fields,
     .check = check_study},
    {0},
};

bool check_probes(const problem *p, int coordinates, fault *f) {
    static const char *const forms[] = {"left out, as this model has no probes", "a node's name",
                                        "", "a pair of coordinates, [x, y] or [r, z]",
                                        "three coordinates, [x, y, z]"};
    for (size_t k = 0; k < p->probes.count; k++)
        if (coordinates == 0 ? !p->probes.item[k].name
                             : (int)p->probes.item[k].at.count != coordinates)
            return COMPLAIN(at_index(at_key(&(reader){.f = f}, "probes"), k), "must be %s.",
                            forms[coordinates + 1]);
    return true;
}

static bool check_whole(reader *in, const problem *p) {
    if (!p->schema->may_be_solid && !check_probes(p, p->schema->probe_coordinates, in->f))
        return false;
    if (p->analysis.transient && p->schema->steady_only)
        return COMPLAIN(at_key(at_key(in, "analysis"), "type"), "must be steady for a %s model.",
                        p->schema->name);
    if (p->study.rating.present && (!p->schema->has_rating || p->analysis.transient))
        return COMPLAIN(at_key(in, "study"), "has a rating, which is for a steady finned_tube.");
    return !p->study.present || p->study.type != STUDY_REFINE || p->schema->refinable ||
           COMPLAIN(at_key(at_key(in, "study"), "type"),
                    "is refine, but a %s model has no cells to halve.", p->schema->name);
}

static bool read_document(problem *p, const char *watched, fault *f) {
    reader in = {
        .f = f, .held = &p->held, .bundle = p->bundle, .watched = watched, .watched_value = NAN};
    bool ok = read_object(&in, &(field){.members = document_fields}, p->document, p) &&
              check_whole(&in, p) && (!p->schema->finish || p->schema->finish(&in, p));
    p->cold = in.cold;
    p->planar_only = in.planar_only;
    p->plane_only = in.plane_only;
    p->varied_value = in.watched_value;
    p->varied_kind = in.watched_kind;
    return ok;
}

bool problem_parse(const char *bytes, size_t length, const model_schema *const *schemas, problem *p,
                   fault *f) {
    *p = (problem){.document = document_parse(bytes, length, f), .schemas = schemas};
    return p->document && read_document(p, NULL, f);
}

bool problem_from_bundle(const byte_list *bundle, const model_schema *const *schemas, problem *p,
                         fault *f) {
    bundle_part document = bundle_document(bundle);
    *p = (problem){.document = document_parse(document.data, document.length, f),
                   .bundle = bundle,
                   .schemas = schemas};
    return p->document && read_document(p, NULL, f);
}

/* The child that one step of a JSON Pointer names. The step is left unescaped. */
static cJSON *child_at(const cJSON *node, char *step) {
    for (char *c = strchr(step, '~'); c && (c[1] == '0' || c[1] == '1'); c = strchr(c + 1, '~')) {
        *c = c[1] == '0' ? '~' : '/';
        memmove(c + 1, c + 2, strlen(c + 1));
    }
    if (!cJSON_IsArray(node))
        return cJSON_GetObjectItemCaseSensitive(node, step);
    const size_t digits = strspn(step, "0123456789");
    return digits > 0 && digits < 9 && !step[digits]
               ? cJSON_GetArrayItem(node, (int)strtol(step, NULL, 10))
               : NULL;
}

/* Objects on the way are made if they are missing, as an optional key's may be. */
static bool put_at(cJSON *node, const char *pointer, const cJSON *value, fault *f) {
    char step[POINTER_SIZE];
    for (const char *rest = pointer; *rest;) {
        const int length = 1 + (int)strcspn(rest + 1, "/");
        text_format(step, sizeof step, "%.*s", length, rest);
        rest += length;
        cJSON *next = child_at(node, step + 1);
        if (!next && !cJSON_IsObject(node))
            return REFUSE(
                f, "/study/pointer", "study.pointer is %s, but the document has nothing at %.*s.",
                excerpt_of(pointer).text, (int)(rest - pointer), excerpt_of(pointer).text);
        if (!next || !*rest) {
            cJSON *made = *rest ? cJSON_CreateObject() : cJSON_Duplicate(value, true);
            if (made &&
                next) { /* cJSON's own replacing by key does not check its copy of the key */
                made->string = next->string;
                next->string = NULL;
            }
            const bool placed = made && (next ? cJSON_ReplaceItemViaPointer(node, next, made)
                                              : cJSON_AddItemToObject(node, step + 1, made));
            if (!placed) {
                cJSON_Delete(made);
                return OUT_OF_MEMORY(f);
            }
            next = made;
        }
        node = next;
    }
    return true;
}

bool problem_variant(const problem *base, const cJSON *value, problem *p, fault *f) {
    *p = (problem){.document = cJSON_Duplicate(base->document, true),
                   .bundle = base->bundle,
                   .schemas = base->schemas,
                   .views = base->views};
    if (!p->document)
        return OUT_OF_MEMORY(f);
    if (!base->study.rating.present)
        cJSON_DeleteItemFromObjectCaseSensitive(p->document, "study");
    const bool ok = (!value || put_at(p->document, base->study.pointer, value, f)) &&
                    read_document(p, base->study.pointer, f);
    p->study = (study){.rating = p->study.rating};
    return ok;
}

void problem_free(problem *p) {
    cJSON_Delete(p->document);
    holdings_free(&p->held);
    *p = (problem){0};
}
