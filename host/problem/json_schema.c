#include "host/problem/json_schema.h"

#include "host/problem/fields.h"
#include "host/support/json.h"
#include "host/support/text.h"

#define TEXT_OR(type) "[\"" type "\",\"string\"]"

static void describe(json node, const field *spec);

/* Returns the object of the members. */
static json describe_members(json node, const field *members, const char *model_name) {
    json_text(node, "type", "object");
    json_flag(node, "additionalProperties", false);
    json properties = json_object(node, "properties"), required = json_array(node, "required");
    for (const field *member = members; member->name; member++) {
        json own = json_object(properties, member->name);
        if (member->required)
            json_text(required, NULL, member->name);
        if (model_name && member->read == read_nothing)
            json_text(own, "const", model_name);
        else
            describe(own, member);
    }
    return properties;
}

/* The bounds hold only for a bare number. */
static void describe_number(json node, const field *spec, const char *types) {
    json_raw(node, "type", types);
    json_number(node, "minimum", spec->or_zero ? fmin(spec->least, 0) : spec->least);
    json_number(node, "maximum", spec->most);
}

static void describe_choice(json node, const field *spec) {
    json forms = json_array(node, "anyOf");
    json names = json_array(json_object(forms, NULL), "enum");
    for (int k = 0; spec->option(k); k++)
        json_text(names, NULL, spec->option(k));
    if (spec->read != read_choice &&
        spec->read != read_coordinates) /* the spellings of the literature */
        json_text(json_object(forms, NULL), "type", "string");
}

static void describe_list(json node, const field *spec) {
    json_text(node, "type", "array");
    describe(json_object(node, "items"), spec->item);
    json_number(node, "minItems", spec->read == read_tuple ? spec->most : spec->least);
    json_number(node, "maxItems", spec->most);
}

static void describe_forms(json forms, const field *spec) {
    if (spec->read == read_property) {
        describe_number(json_object(forms, NULL), spec, TEXT_OR("number"));
        json_text(json_object(forms, NULL), "$ref", "#/definitions/varying");
    } else if (spec->otherwise) {
        describe(json_object(forms, NULL), spec->item);
        describe(json_object(forms, NULL), spec->otherwise);
    }
}

static void describe(json node, const field *spec) {
    char about[400];
    text_format(about, sizeof about, "%s", spec->about ? spec->about : "");
    if (spec->kind && *spec->kind->si_unit)
        text_append(about, sizeof about, "%sa number is in %s, and a string may carry a unit",
                    *about ? "; " : "", spec->kind->si_unit);
    if (*about)
        json_text(node, "description", about);
    if (spec->kind && *spec->kind->si_unit)
        json_text(node, "x-unit", spec->kind->si_unit);
    if (spec->read == read_property || spec->otherwise) {
        describe_forms(json_array(node, "anyOf"), spec);
    } else if (spec->members) {
        describe_members(node, spec->members, NULL);
    } else if (spec->option) {
        describe_choice(node, spec);
    } else if (spec->read == read_named) {
        json_text(node, "type", "object");
        describe(json_object(node, "additionalProperties"), spec->item);
    } else if (spec->item) {
        describe_list(node, spec);
    } else if (spec->read == read_quantity || spec->read == read_count) {
        describe_number(node, spec, spec->kind ? TEXT_OR("number") : TEXT_OR("integer"));
    } else if (spec->read == read_file) {
        json_text(json_object(json_array(node, "allOf"), NULL), "$ref", "#/definitions/file");
    } else if (spec->read == read_flag || spec->read == read_text) {
        json_text(node, "type", spec->read == read_flag ? "boolean" : "string");
    }
}

#define ONE_OF(members)                                                                            \
    "{\"type\":\"object\",\"additionalProperties\":false,\"minProperties\":1,\"maxProperties\":1," \
    "\"properties\":{" members "}}"
#define STRING(key) "\"" key "\":{\"type\":\"string\"}"

char *document_schema(const model_schema *const *models) {
    bool failed = false;
    json root = json_start(&failed);
    json_text(root, "$schema", "http://json-schema.org/draft-07/schema#");
    json_text(root, "title", "A krytherm problem");
    const json members = describe_members(root, document_fields, NULL);
    const json model = {cJSON_GetObjectItemCaseSensitive(members.node, "model"), &failed};
    for (json forms = json_array(model, "anyOf"); *models; models++) {
        json own = json_object(forms, NULL);
        json_text(own, "description", (*models)->about);
        describe_members(own, (*models)->fields, (*models)->name);
    }
    json definitions = json_object(root, "definitions");
    json_raw(definitions, "file", ONE_OF(STRING("file") "," STRING("text") "," STRING("base64")));
    json_raw(
        definitions, "varying",
        "{\"type\":\"object\",\"additionalProperties\":false,"
        "\"oneOf\":[{\"required\":[\"formula\"]},{\"required\":[\"table\"]}],\"properties\":{"
        "\"formula\":{\"type\":\"string\"},\"of\":{\"enum\":[\"time\",\"temperature\"]},"
        "\"period\":{\"type\":[\"number\",\"string\"]},\"table\":{\"type\":\"array\",\"items\":"
        "{\"type\":\"array\",\"minItems\":2,\"maxItems\":2}}}}");
    return json_finish(root);
}
