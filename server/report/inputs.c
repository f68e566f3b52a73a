/* A document as a table, with a row for each value. The tables that read it give the units. */
#include "host/models/model.h"
#include "host/problem/fields.h"
#include "server/report/tables.h"

#include <stdlib.h>
#include <string.h>
#include <zlib.h>

typedef struct {
    json rows;
    int count;
    unit_system system;
    const byte_list *bundle;
    bool is_planar;
} input_list;

typedef struct {
    char text[400];
} phrase;

static const field no_spec = {0};

static bool is_varying(const cJSON *value) {
    return cJSON_IsObject(value) && (json_at(value, "formula") || json_at(value, "table"));
}

/* Of a key that takes either a plain value or a compound one. */
static const field *form_of(const field *spec, const cJSON *value) {
    const bool is_compound = cJSON_IsArray(value) || (cJSON_IsObject(value) && !is_varying(value));
    return !spec->otherwise ? spec : is_compound ? spec->item : spec->otherwise;
}

static const field *spec_of_member(const field *spec, const cJSON *parent, const char *key) {
    const field *members = spec->members;
    const char *type = cJSON_GetStringValue(json_at(parent, "type"));
    for (int k = 0; spec->read == read_model && type && model_schemas[k]; k++)
        members = same_name(type, model_schemas[k]->name) ? model_schemas[k]->fields : members;
    for (; members && key && members->name; members++)
        if (strcmp(members->name, key) == 0)
            return members;
    return spec->item ? spec->item : &no_spec;
}

static void add_words(phrase *label, const char *key, bool is_ours) {
    const size_t start = strlen(label->text);
    text_append(label->text, sizeof label->text, "%s%s", start ? " › " : "", key);
    for (char *c = label->text + start; is_ours && *c; c++)
        *c = (char)(*c == '_' ? ' ' : *c);
}

static const char *unit_of(const field *spec, bool is_planar) {
    if (is_planar && spec->kind == &quantity_total_power)
        return "W/m";
    return !spec->kind ? "" : spec->kind == &quantity_length ? "mm" : spec->kind->si_unit;
}

varied_input varied_by(const cJSON *document, const cJSON *result_json) {
    const char *pointer = cJSON_GetStringValue(json_at(document, "study.pointer"));
    const field *spec = &(field){.members = document_fields};
    const cJSON *node = document;
    phrase label = {""};
    for (const char *rest = pointer; rest && *rest == '/'; rest += 1 + strcspn(rest + 1, "/")) {
        char key[256];
        text_format(key, sizeof key, "%.*s", (int)strcspn(rest + 1, "/"), rest + 1);
        spec = spec_of_member(spec, node, key);
        node = json_at(node, key);
        spec = spec->otherwise && strchr(rest + 1, '/') ? spec->item : form_of(spec, NULL);
        if (rest != pointer || strcmp(key, "model") != 0)
            add_words(&label, key, true);
    }
    varied_input varied = {.unit = unit_of(spec, is_planar_result(result_json))};
    text_format(varied.label, sizeof varied.label, "%s", label.text);
    return varied;
}

static void add_plain(const input_list *list, const field *spec, const cJSON *value, phrase *out) {
    const char *text = cJSON_GetStringValue(value), *unit = unit_of(spec, list->is_planar);
    double si = cJSON_GetNumberValue(value);
    if (text && spec->kind && quantity_parse(text, spec->kind, &si) != UNIT_OK)
        si = NAN;
    const shown_unit shown =
        unit_for(spec->kind == &quantity_length ? length_unit_for(fabs(si)) : unit, list->system);
    if (isnan(si))
        text_append(out->text, sizeof out->text, "%s",
                    text                   ? text
                    : cJSON_IsTrue(value)  ? "yes"
                    : cJSON_IsFalse(value) ? "no"
                                           : "…");
    else
        text_append(out->text, sizeof out->text, "%.7g%s%s", in_unit(si, shown) + 0.0,
                    *shown.name ? " " : "", shown.name);
}

/* A checksum tells two files of one name apart. */
static void add_file(const input_list *list, const cJSON *value, phrase *out) {
    const char *name = cJSON_GetStringValue(json_at(value, "file")),
               *text = cJSON_GetStringValue(value->child);
    bundle_part part = {.data = text ? text : "", .length = text ? strlen(text) : 0};
    if (name)
        (void)bundle_find(list->bundle, name, &part);
    text_format(out->text, sizeof out->text, "%s, %zu bytes, CRC-32 %08lx",
                name ? excerpt_of(name).text : "in the document", part.length,
                crc32_z(0, (const Bytef *)part.data, part.length));
}

static bool is_flat_list(const cJSON *value) {
    const cJSON *item = NULL;
    bool is_flat = cJSON_IsArray(value) && cJSON_GetArraySize(value) <= 12;
    cJSON_ArrayForEach (item, value)
        is_flat &= !item->child;
    return is_flat;
}

static void add_row(input_list *list, const char *label, const char *value) {
    const json row = json_array(list->rows, NULL);
    const bool is_last = ++list->count == MOST_ROWS;
    json_text(row, NULL, is_last ? "…" : label);
    json_text(row, NULL, is_last ? "The rest is in the job's document." : value);
}

static void add_value(input_list *list, const field *spec, const cJSON *value, phrase label);

/* Tables and formulas stay as they were written. */
static void add_members(input_list *list, const field *spec, const cJSON *value, phrase label) {
    int number = 1;
    for (const cJSON *item = value->child; item && list->count < MOST_ROWS; item = item->next) {
        phrase own = label;
        const field *member =
            is_varying(value) ? &no_spec : spec_of_member(spec, value, item->string);
        if (item->string && member->read != read_model)
            add_words(&own, item->string, member->name != NULL);
        else if (!item->string)
            text_append(own.text, sizeof own.text, " %d", number++);
        if (is_varying(value) && item->string && strcmp(item->string, "formula") == 0)
            text_append(own.text, sizeof own.text, ", in SI");
        add_value(list, member, item, own);
    }
}

static void add_value(input_list *list, const field *spec, const cJSON *value, phrase label) {
    phrase text = {""};
    spec = form_of(spec, value);
    if (spec->read == read_file && value->child) {
        add_file(list, value, &text);
    } else if (is_flat_list(value)) {
        for (const cJSON *item = value->child; item; item = item->next) {
            add_plain(list, form_of(spec->item ? spec->item : &no_spec, item), item, &text);
            text_append(text.text, sizeof text.text, "%s", item->next ? "; " : "");
        }
    } else if (cJSON_IsObject(value) || cJSON_IsArray(value)) {
        add_members(list, spec, value, label);
        return;
    } else {
        add_plain(list, spec, value, &text);
    }
    add_row(list, label.text, text.text);
}

void add_input_tables(json tables, const cJSON *document, const byte_list *bundle, bool is_planar,
                      unit_system system) {
    input_list list = {.rows =
                           add_table(tables, "Inputs", (const char *[]){"Input", "Value", NULL}),
                       .system = system,
                       .bundle = bundle,
                       .is_planar = is_planar};
    add_members(&list, &(field){.members = document_fields}, document, (phrase){""});
}
