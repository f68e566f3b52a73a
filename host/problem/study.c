/* The document's `study`. */
#include "host/problem/fields.h"

#include <string.h>

static const char *study_name(int index) {
    return (const char *[]){"compare", "sweep", "refine", "fit", "rating", NULL}[index];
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

/* clang-format off */
#define COIL_FIELDS(at) \
    {KEY("tubes_per_row", read_count, (at) + offsetof(coil, tubes_per_row)), \
     .about = "the tubes in each row of a coil", .least = 1, .most = 1e6}, \
    {KEY("length", read_quantity, (at) + offsetof(coil, length)), \
     .about = "the finned length of each", A_LENGTH}, \
    {KEY("passes", read_count, (at) + offsetof(coil, passes)), \
     .about = "how often the flow inside crosses the coil; 1 by default", .least = 1, .most = 1000}, \
    {KEY("rows_per_pass", read_count, (at) + offsetof(coil, rows_per_pass)), \
     .about = "in place of passes", .least = 1, .most = 1000}
/* clang-format on */

static const field coil_fields[] = {COIL_FIELDS(0), {0}};

static bool check_coil(reader *in, void *target) {
    coil *c = target;
    c->present = true;
    if (c->tubes_per_row < 0 || isnan(c->length))
        return COMPLAIN(at_key(in, isnan(c->length) ? "length" : "tubes_per_row"),
                        "is missing from a rating.");
    return c->passes < 0 || c->rows_per_pass < 0 ||
           COMPLAIN(in, "takes either passes or rows_per_pass, not both.");
}

const field study_fields[] = {
    {KEY("type", read_choice, AT(type)), .about = "compare, sweep, refine, fit or rating",
     .required = true, .option = study_name},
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
    COIL_FIELDS(AT(own_keys)),
    {KEY("rating", read_object, AT(rating)),
     .about = "a coil that each run of a sweep or a fit rates", .members = coil_fields,
     .check = check_coil},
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
        {"rating", s->rating.present,
         s->rating.present && (s->type == STUDY_SWEEP || s->type == STUDY_FIT)},
    };
    for (size_t k = 0; k < sizeof keys / sizeof *keys; k++)
        if (keys[k].present != keys[k].belongs)
            return COMPLAIN(at_key(in, keys[k].key), "%s a %s study.",
                            keys[k].belongs ? "is missing from" : "does not belong in",
                            study_name(s->type));
    const coil *own = &s->own_keys;
    if (s->type == STUDY_RATING) {
        s->rating = *own;
        return check_coil(in, &s->rating);
    }
    if (own->tubes_per_row > 0 || own->length > 0 || own->passes > 0 || own->rows_per_pass > 0)
        return COMPLAIN(
            in,
            "has the keys of a coil. In a sweep or a fit, they go in an object named `rating`.");
    s->present = true;
    s->levels = s->levels < 0 ? 3 : s->levels;
    return !s->pointer || (*s->pointer == '/' && strncmp(s->pointer, "/study", 6) != 0) ||
           (s->rating.present && strncmp(s->pointer, "/study/rating/", 14) == 0) ||
           COMPLAIN(at_key(in, "pointer"),
                    "must be a JSON Pointer into the problem, such as /model/geometry/fin_radius.");
}
