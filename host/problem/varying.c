/* The reader of a property: a constant, a table or a formula. */
#include "host/problem/fields.h"
#include "host/problem/formula.h"
#include "host/support/text.h"

#include <string.h>

typedef struct {
    const cJSON *table;
    const char *formula;
    int of; /* 0 when it is not said */
    double period;
} written_form;

enum { SAYS_TIME = 1, SAYS_TEMPERATURE };

static const char *argument_name(int index) {
    return (const char *[]){"time", "temperature", NULL}[index];
}

static bool read_argument(reader *in, const field *spec, const cJSON *json, void *target) {
    const bool ok = read_choice(in, spec, json, target);
    *(int *)target += json != NULL;
    return ok;
}

static const field form_fields[] = {
    {KEY("table", read_json, offsetof(written_form, table))},
    {KEY("formula", read_text, offsetof(written_form, formula)), .most = INFINITY},
    {KEY("of", read_argument, offsetof(written_form, of)), .option = argument_name},
    {KEY("period", read_quantity, offsetof(written_form, period)), A_DURATION},
    {0},
};

/* What the first unit in a table's first column says, or 0. */
static int argument_by_unit(const cJSON *rows) {
    const cJSON *row = NULL;
    cJSON_ArrayForEach (row, rows) {
        const char *text = cJSON_GetStringValue(row->child);
        double unused = 0;
        const bool is_time = text && quantity_parse(text, &quantity_time, &unused) == UNIT_OK,
                   is_temperature =
                       text && quantity_parse(text, &quantity_temperature, &unused) == UNIT_OK;
        if (is_time != is_temperature)
            return is_time ? SAYS_TIME : SAYS_TEMPERATURE;
    }
    return 0;
}

static bool read_rows(reader *in, const field *spec, const cJSON *rows, varying *v) {
    static const field temperature = {
        .read = read_quantity, .kind = &quantity_temperature, .most = 1e8};
    static const field time = {
        .read = read_quantity, .kind = &quantity_time, .least = -1e12, .most = 1e12};
    const field value = {.read = read_quantity,
                         .kind = spec->kind,
                         .least = spec->least,
                         .most = spec->most,
                         .or_zero = spec->or_zero};
    const char *argument = argument_name(v->depends == OF_TEMPERATURE);
    v->rows = (size_t)cJSON_GetArraySize(rows);
    if (!(spec->may_vary & (OF_TIME | OF_TEMPERATURE)))
        return COMPLAIN(in, "is not allowed here; give a number or a formula.");
    if (!(spec->may_vary & v->depends))
        return COMPLAIN(in, "cannot be of %s here.", argument);
    if (!cJSON_IsArray(rows) || v->rows < 1 || v->rows > MAX_TABLE_ROWS)
        return COMPLAIN(in, "must be a list of rows [%s, value], up to the limit of %d.", argument,
                        MAX_TABLE_ROWS);
    if (!(v->at = reader_allocate(in, v->rows, 2 * sizeof(double))))
        return false;
    v->value = v->at + v->rows;
    const size_t outside = strlen(in->pointer);
    size_t k = 0;
    for (const cJSON *row = rows->child; row; row = row->next, k++, in->pointer[outside] = '\0') {
        (void)at_index(in, k);
        if (!cJSON_IsArray(row) || cJSON_GetArraySize(row) != 2)
            return COMPLAIN(in, "must be a pair, [%s, value].", argument);
        if (!read_item(in, 0, v->depends == OF_TEMPERATURE ? &temperature : &time, row->child,
                       &v->at[k]) ||
            !read_item(in, 1, &value, row->child->next, &v->value[k]))
            return false;
        if (k > 0 && !(v->at[k] > v->at[k - 1]))
            return COMPLAIN(in,
                            "is out of order: its %s, %g, must be greater than the %g before it.",
                            argument, v->at[k], v->at[k - 1]);
    }
    return true;
}

static bool read_table(reader *in, const field *spec, const written_form *form, varying *v) {
    const bool repeats = !isnan(form->period),
               usually_of_time = spec->tables_of_time || !(spec->may_vary & OF_TEMPERATURE);
    int says = form->of ? form->of : argument_by_unit(form->table);
    if (repeats && says == SAYS_TEMPERATURE)
        return COMPLAIN(at_key(in, "period"), "belongs to a table of time.");
    v->is_assumed = !says && !repeats;
    says = says ? says : repeats || usually_of_time ? SAYS_TIME : SAYS_TEMPERATURE;
    v->depends = says == SAYS_TIME ? OF_TIME : OF_TEMPERATURE;
    const size_t outside = strlen(in->pointer);
    if (!read_rows(at_key(in, "table"), spec, form->table, v))
        return false;
    in->pointer[outside] = '\0';
    v->period = repeats ? form->period : 0;
    const double length = v->at[v->rows - 1] - v->at[0];
    return !repeats || length <= v->period * (1 + 1e-12) ||
           COMPLAIN(at_key(in, "period"), "is %g s, but the table's rows span %g s.", v->period,
                    length);
}

bool read_property(reader *in, const field *spec, const cJSON *json, void *target) {
    property *p = target;
    written_form form;
    *p = (property){.constant = NAN};
    if (!cJSON_IsObject(json))
        return read_quantity(in, spec, json, &p->constant);
    if (!read_object(in, &(field){.members = form_fields}, json, &form))
        return false;
    if (!form.table == !form.formula)
        return COMPLAIN(in, "must hold either a table or a formula.");
    if (form.formula && (form.of || !isnan(form.period)))
        return COMPLAIN(at_key(in, form.of ? "of" : "period"),
                        "belongs to a table. A formula has t for time and T for temperature, and "
                        "mod(t, period) repeats.");
    const size_t outside = strlen(in->pointer);
    varying *v = reader_allocate(in, 1, sizeof *v + outside + 1);
    if (!v)
        return false;
    v->pointer = memcpy(v + 1, in->pointer, outside);
    v->next = in->held->varyings;
    p->varies = in->held->varyings = v;
    const bool ok = form.table ? read_table(in, spec, &form, v)
                               : formula_compile(at_key(in, "formula"), spec, form.formula, v);
    in->pointer[outside] = '\0';
    return ok;
}

bool make_table(reader *in, const double (*rows)[2], size_t count, property *p) {
    varying *v = reader_allocate(in, 1, sizeof *v);
    double *columns = v ? reader_allocate(in, count, 2 * sizeof(double)) : NULL;
    if (!columns)
        return false;
    *v = (varying){.depends = OF_TEMPERATURE,
                   .rows = count,
                   .at = columns,
                   .value = columns + count,
                   .pointer = ""};
    for (size_t k = 0; k < count; k++) {
        v->at[k] = rows[k][0];
        v->value[k] = rows[k][1];
    }
    *p = (property){NAN, v};
    return true;
}
