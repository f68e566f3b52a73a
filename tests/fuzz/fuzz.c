/* libFuzzer's entry for every parser. KRYTHERM_FUZZ names the one to run. */
#include "host/problem/bundle.h"
#include "host/solve/plan.h"
#include "host/support/text.h"
#include "server/http/multipart.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* A refusal must be text that can go into JSON. */
static void check_fault(const fault *f) {
    if (!*f->detail || utf8_valid_prefix(f->detail, strlen(f->detail)) != strlen(f->detail))
        abort();
}

/* Through meshing, where a small machine allows it. */
static void plan_bundle(const byte_list *bundle) {
    problem p;
    plan planned = {0};
    fault f = {0};
    if (!problem_from_bundle(bundle, model_schemas, &p, &f) ||
        !plan_problem(&p, (resources){1, 50e6}, &planned, &f))
        check_fault(&f);
    plan_free(&planned);
    problem_free(&p);
}

static void plan_with_file(const char *document, size_t length, const char *file, size_t size) {
    byte_list bundle = {0};
    if (bundle_add(&bundle, (bundle_part){"", "", document, length}) &&
        bundle_add(&bundle, (bundle_part){"f", "f", file, size}))
        plan_bundle(&bundle);
    free(bundle.item);
}

static void fuzz_document(const char *data, size_t size) {
    plan_with_file(data, size, "", 0);
}

static void fuzz_matrix(const char *data, size_t size) {
    static const char document[] = "{\"model\": {\"type\": \"matrix\", \"matrix\": {\"file\": "
                                   "\"f\"}, \"rhs\": {\"file\": \"f\"}}}";
    plan_with_file(document, strlen(document), data, size);
}

static void fuzz_gmsh(const char *data, size_t size) {
    static const char document[] =
        "{\"model\": {\"type\": \"mesh\", \"mesh\": {\"file\": \"f\"}, \"materials\": {\"body\": "
        "{\"conductivity\": 1}}, "
        "\"boundaries\": [{\"name\": \"left\", \"temperature\": 300}]}, \"probes\": [[0.5, 0.5]]}";
    plan_with_file(document, strlen(document), data, size);
}

/* The file may include itself, as "f". */
static void fuzz_solid(const char *data, size_t size) {
    static const char document[] =
        "{\"model\": {\"type\": \"mesh\", \"mesh\": {\"file\": \"f\"}, \"materials\": {\"*\": "
        "{\"conductivity\": 1}}, "
        "\"boundaries\": [{\"name\": \"left\", \"temperature\": 300}, {\"name\": \"*\", "
        "\"temperature\": 400}]}, \"probes\": [[0.5, 0.5, 0.5]]}";
    plan_with_file(document, strlen(document), data, size);
}

static void fuzz_units(const char *data, size_t size) {
    char *text = strndup(data, size);
    double si = 0;
    if (text && quantity_parse(text, size % 2 ? &quantity_conductivity : &quantity_temperature,
                               &si) > UNIT_WRONG_KIND)
        abort();
    free(text);
}

/* The first line is the Content-Type. */
static void fuzz_multipart(const char *data, size_t size) {
    byte_list body = {0}, bundle = {0};
    fault f = {0};
    char *end = bytes_append(&body, data, size) ? strchr(body.item, '\n') : NULL;
    if (end) {
        *end++ = '\0';
        if (multipart_to_bundle(body.item, end, size - (size_t)(end - body.item), &bundle, &f))
            plan_bundle(&bundle);
        else
            check_fault(&f);
    }
    free(body.item);
    free(bundle.item);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const struct {
        const char *name;
        void (*run)(const char *data, size_t size);
    } targets[] = {{"document", fuzz_document}, {"matrix", fuzz_matrix},
                   {"gmsh", fuzz_gmsh},         {"abaqus", fuzz_solid},
                   {"units", fuzz_units},       {"multipart", fuzz_multipart}};
    const char *name = getenv("KRYTHERM_FUZZ");
    for (size_t k = 0; name && k < sizeof targets / sizeof *targets; k++)
        if (strcmp(name, targets[k].name) == 0) {
            targets[k].run((const char *)data, size);
            return 0;
        }
    abort();
}
