/* The document's `study`. */
#include "host/problem/fields.h"

#include <string.h>

static const char *study_name(int index) {
    return (const char *[]){"compare", "sweep", "refine", "fit", NULL}[index];
}

#define AT(member) offsetof(study, member)
static const field target_fields[] = {
    {KEY("path", read_text, AT(target_path)), .about = "a dotted path into the result",
     .required = true, .most = 500},
    {KEY("value", read_json, AT(target_value)), .about = "the value that it should have",
     .required = true},
    {0},
};

static const field a_solver = {.read = read_object, .members = solver_fields};
static const field any_value = {.read = read_json};

const field study_fields[] = {
    {KEY("type", read_choice, AT(type)), .about = "compare, sweep, refine or fit", .required = true,
     .option = study_name},
    {KEY("solvers", read_list, AT(solvers)), .about = "the solvers to compare", .least = 1,
     .most = MAX_RUNS, LIST_OF(solver_options, a_solver)},
    {KEY("pointer", read_text, AT(pointer)), .about = "a JSON Pointer to what is varied",
     .most = 250},
    {KEY("values", read_list, AT(values)), .about = "the values to sweep", .least = 1,
     .most = MAX_RUNS, LIST_OF(const cJSON *, any_value)},
    {KEY("levels", read_count, AT(levels)),
     .about = "how many meshes, each with cells half the size; 3 by default", .least = 2,
     .most = 10},
    {KEY("range", read_tuple, AT(range)), .about = "where to look, [from, to]", .most = 2,
     LIST_OF(const cJSON *, any_value)},
    {KEY("target", read_object, 0), .about = "what to reach", .members = target_fields},
    {0},
};

bool check_study(reader *in, void *target) {
    study *s = target;
    const struct {
        const char *key;
        bool present, belongs;
    } keys[] = {
        {"solvers", s->solvers.count > 0, s->type == STUDY_COMPARE},
        {"pointer", s->pointer, s->type == STUDY_SWEEP || s->type == STUDY_FIT},
        {"values", s->values.count > 0, s->type == STUDY_SWEEP},
        {"levels", s->levels > 0 || s->type == STUDY_REFINE, s->type == STUDY_REFINE},
        {"range", s->range[0], s->type == STUDY_FIT},
        {"target", s->target_path, s->type == STUDY_FIT},
    };
    for (size_t k = 0; k < sizeof keys / sizeof *keys; k++)
        if (keys[k].present != keys[k].belongs)
            return COMPLAIN(at_key(in, keys[k].key), "%s a %s study.",
                            keys[k].belongs ? "is missing from" : "does not belong in",
                            study_name(s->type));
    s->present = true;
    s->levels = s->levels < 0 ? 3 : s->levels;
    return !s->pointer || (*s->pointer == '/' && strncmp(s->pointer, "/study", 6) != 0) ||
           COMPLAIN(at_key(in, "pointer"),
                    "must be a JSON Pointer into the problem, such as /model/geometry/fin_radius.");
}
