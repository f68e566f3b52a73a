#include "host/problem/schema.h"

#include "host/support/text.h"

#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <string.h>

excerpt path_of(const char *pointer) {
    char path[POINTER_SIZE];
    text_format(path, sizeof path, "%s", *pointer ? pointer + 1 : "The document");
    for (char *slash = strchr(path, '/'); slash; slash = strchr(slash, '/'))
        *slash = '.';
    return excerpt_of(path);
}

void complain(reader *in, const char *format, ...) {
    char text[DETAIL_SIZE];
    va_list arguments;
    va_start(arguments, format);
    text_vformat(text, sizeof text, format, arguments);
    va_end(arguments);
    fault_set(in->f, FAULT_BAD_PROBLEM, in->pointer, "%s %s", path_of(in->pointer).text, text);
}

/* As RFC 6901 spells it. A pointer that outgrows its buffer is cut between characters. */
reader *at_key(reader *in, const char *key) {
    const size_t start = strlen(in->pointer), room = sizeof in->pointer - 3;
    size_t length = start;
    if (length < room)
        in->pointer[length++] = '/';
    for (; *key && length < room; key++) {
        const bool escaped = *key == '~' || *key == '/';
        in->pointer[length++] = (char)(escaped ? '~' : *key);
        if (escaped)
            in->pointer[length++] = *key == '~' ? '0' : '1';
    }
    in->pointer[*key ? start + utf8_valid_prefix(in->pointer + start, length - start) : length] =
        '\0';
    return in;
}

reader *at_index(reader *in, size_t index) {
    char digits[24] = "", *first = &digits[sizeof digits - 1];
    do
        *--first = (char)('0' + index % 10);
    while (index /= 10);
    return at_key(in, first);
}

/* Reads at the pointer, and cuts that back to `outside`. */
static bool read_inside(reader *in, size_t outside, const field *spec, const cJSON *json,
                        void *target) {
    bool ok =
        spec->read(in, spec, json, target) && (!json || !spec->check || spec->check(in, target));
    in->pointer[outside] = '\0';
    return ok;
}

bool read_at(reader *in, const char *key, const field *spec, const cJSON *json, void *target) {
    const size_t outside = strlen(in->pointer);
    return read_inside(at_key(in, key), outside, spec, json, target);
}

static bool read_member(reader *in, const field *spec, const cJSON *json, void *target) {
    return read_at(in, spec->name, spec, json, (char *)target + spec->offset);
}

bool read_item(reader *in, size_t index, const field *spec, const cJSON *json, void *target) {
    const size_t outside = strlen(in->pointer);
    return read_inside(at_index(in, index), outside, spec, json, target);
}

static bool read_with_unit(reader *in, const quantity *kind, const char *text, double *value) {
    unit_status status = quantity_parse(text, kind, value);
    if (status == UNIT_WRONG_KIND && kind == &quantity_total_power &&
        (status = quantity_parse(text, &quantity_power_per_length, value)) == UNIT_OK)
        text_format(in->planar_only.pointer, sizeof in->planar_only.pointer, "%s", in->pointer);
    if (status == UNIT_OK)
        return true;
    if (status == UNIT_COMMA)
        return COMPLAIN(in, "is \"%s\"; write numbers with a decimal point and no commas.",
                        excerpt_of(text).text);
    if (kind == &quantity_number)
        return COMPLAIN(in, "must be a number with no unit, not \"%s\".", excerpt_of(text).text);
    return COMPLAIN(in, "must be %s, but \"%s\" %s. Units include %s.", kind->noun,
                    excerpt_of(text).text,
                    status == UNIT_NO_NUMBER ? "does not start with a number"
                    : status == UNIT_UNKNOWN ? "has an unknown unit"
                                             : "has a unit of another kind",
                    kind->examples);
}

static bool read_number(reader *in, const quantity *kind, const cJSON *json, double *value) {
    *value = json->valuedouble;
    if (cJSON_IsString(json))
        return read_with_unit(in, kind, json->valuestring, value);
    if (cJSON_IsNumber(json))
        return true;
    if (kind == &quantity_number)
        return COMPLAIN(in, "must be a number.");
    return COMPLAIN(in, "must be %s: a number in %s, or a string with a unit (%s).", kind->noun,
                    kind->si_unit, kind->examples);
}

/* Deep space is a usual sink, and a first guess may be anything. */
static void note_if_cold(reader *in, double kelvin) {
    const bool may_be_space =
        kelvin <= 5 && (strstr(in->pointer, "/radiation/") || strstr(in->pointer, "/model/nodes/"));
    if (kelvin < 150 && !may_be_space && !*in->cold.pointer &&
        !strstr(in->pointer, "initial_guess")) {
        text_format(in->cold.pointer, sizeof in->cold.pointer, "%s", in->pointer);
        in->cold.value = kelvin;
    }
}

bool read_quantity(reader *in, const field *spec, const cJSON *json, void *target) {
    double *value = target;
    *value = NAN;
    if (!json)
        return true;
    if (!read_number(in, spec->kind, json, value))
        return false;
    *value += 0.0; /* -0 becomes 0 */
    if (spec->kind == &quantity_temperature && cJSON_IsNumber(json))
        note_if_cold(in, *value);
    if (in->watched && strcmp(in->watched, in->pointer) == 0) {
        in->watched_value = *value;
        in->watched_kind = spec->kind;
    }
    if ((*value >= spec->least && *value <= spec->most) || (spec->or_zero && *value == 0))
        return true;
    const char *unit = spec->kind->si_unit, *space = *unit ? " " : "";
    return COMPLAIN(in, "is %g%s%s; it must be %s%sfrom %g to %g%s%s.", *value, space, unit,
                    spec->or_zero ? "0, or " : "", spec->least > 0 ? "positive, " : "", spec->least,
                    spec->most, space, unit);
}

bool read_count(reader *in, const field *spec, const cJSON *json, void *target) {
    double value = -1;
    if (json && !read_number(in, &quantity_number, json, &value))
        return false;
    if (json && !(value >= spec->least && value <= spec->most && value == floor(value)))
        return COMPLAIN(in, "is %s; it must be a whole number from %.0f to the limit of %.0f.",
                        numeral_of(value).text, spec->least, spec->most);
    if (in->watched && strcmp(in->watched, in->pointer) == 0)
        in->watched_value = value;
    *(long *)target = (long)value;
    return true;
}

bool read_flag(reader *in, const field *spec, const cJSON *json, void *target) {
    (void)spec;
    *(bool *)target = cJSON_IsTrue(json);
    return !json || cJSON_IsBool(json) || COMPLAIN(in, "must be true or false, with no quotes.");
}

bool read_text(reader *in, const field *spec, const cJSON *json, void *target) {
    const char *text = *(const char **)target = cJSON_GetStringValue(json);
    if (json && !text)
        return COMPLAIN(in, "must be a string.");
    return !text || (double)strlen(text) <= spec->most ||
           COMPLAIN(in, "is longer than the limit of %.0f bytes.", spec->most);
}

static const char *skip_punctuation(const char *name) {
    return name + strspn(name, " _-()");
}

bool same_name(const char *a, const char *b) {
    for (;; a++, b++) {
        a = skip_punctuation(a);
        b = skip_punctuation(b);
        if (tolower((unsigned char)*a) != tolower((unsigned char)*b))
            return false;
        if (*a == '\0')
            return true;
    }
}

void list_name(listing *names, const char *name) {
    const size_t used = strlen(names->all);
    if (used + sizeof(excerpt) + 8 < sizeof names->all)
        text_append(names->all, sizeof names->all, "%s%s", names->nearest ? ", " : "",
                    excerpt_of(name).text);
    else if (strcmp(names->all + used - 5, ", ...") != 0)
        text_append(names->all, sizeof names->all, ", ...");
    int distance = edit_distance(names->wrong, name);
    if (strlen(names->wrong) >= 3 && strstr(name, names->wrong))
        distance = distance < 2 ? distance : 2; /* "tol" is nearer to "tolerance" than to "l" */
    if (!names->nearest || distance < names->distance) {
        names->nearest = name;
        names->distance = distance;
    }
}

bool refuse_choice(reader *in, const cJSON *json, const listing *names) {
    if (!cJSON_IsString(json))
        return COMPLAIN(in, "must be one of these strings: %s.", names->all);
    return COMPLAIN(in, "is \"%s\"; the nearest valid name is \"%s\". Allowed: %s.",
                    excerpt_of(names->wrong).text, names->nearest, names->all);
}

bool read_choice(reader *in, const field *spec, const cJSON *json, void *target) {
    *(int *)target = 0;
    if (!json)
        return true;
    listing names = {.wrong = cJSON_IsString(json) ? json->valuestring : ""};
    for (int k = 0; spec->option(k); k++) {
        if (same_name(names.wrong, spec->option(k))) {
            *(int *)target = k;
            return true;
        }
        list_name(&names, spec->option(k));
    }
    return refuse_choice(in, json, &names);
}

static listing list_members(const field *members, const char *wrong) {
    listing names = {.wrong = wrong};
    for (const field *member = members; member->name; member++)
        list_name(&names, member->name);
    return names;
}

/* Every key that passes is a different one of the table's, so this is short on any input. */
static bool check_keys(reader *in, const field *members, const cJSON *object) {
    const cJSON *item = NULL;
    cJSON_ArrayForEach (item, object) {
        const field *member = members;
        while (member->name && strcmp(member->name, item->string) != 0)
            member++;
        if (member->name && cJSON_GetObjectItemCaseSensitive(object, item->string) == item)
            continue;
        (void)at_key(in, item->string);
        if (member->name)
            return COMPLAIN(in, "is repeated; give each key once.");
        listing names = list_members(members, item->string);
        return COMPLAIN(in, "is an unknown key; the nearest valid one is \"%s\". Allowed: %s.",
                        names.nearest, names.all);
    }
    return true;
}

bool read_object(reader *in, const field *spec, const cJSON *json, void *target) {
    if (json && !cJSON_IsObject(json))
        return COMPLAIN(in, "must be an object. Its keys: %s.",
                        list_members(spec->members, "").all);
    if (!check_keys(in, spec->members, json))
        return false;
    for (const field *member = spec->members; member->name; member++) {
        const cJSON *value = cJSON_GetObjectItemCaseSensitive(json, member->name);
        if (json && !value && member->required) {
            (void)at_key(in, member->name);
            return COMPLAIN(in, "is missing: %s.", member->about);
        }
        if (!read_member(in, member, value, target))
            return false;
    }
    return true;
}
