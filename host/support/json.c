#include "host/support/json.h"

#include "host/support/list.h"
#include "host/support/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

json json_start(bool *failed) {
    cJSON *root = cJSON_CreateObject();
    *failed = !root;
    return (json){root, failed};
}

char *json_finish(json root) {
    char *text = *root.failed ? NULL : cJSON_PrintUnformatted(root.node);
    cJSON_Delete(root.node);
    return text;
}

static json add(json parent, const char *key, cJSON *item) {
    if (key ? cJSON_AddItemToObject(parent.node, key, item)
            : cJSON_AddItemToArray(parent.node, item))
        return (json){item, parent.failed};
    cJSON_Delete(item);
    *parent.failed = true;
    return (json){NULL, parent.failed};
}

json json_object(json parent, const char *key) {
    return add(parent, key, cJSON_CreateObject());
}

json json_array(json parent, const char *key) {
    return add(parent, key, cJSON_CreateArray());
}

void json_text(json parent, const char *key, const char *text) {
    add(parent, key, text ? cJSON_CreateString(text) : cJSON_CreateNull());
}

void json_flag(json parent, const char *key, bool value) {
    add(parent, key, cJSON_CreateBool(value));
}

void json_raw(json parent, const char *key, const char *text) {
    add(parent, key, cJSON_CreateRaw(text));
}

static numeral json_numeral(double value) {
    return isfinite(value) ? numeral_of(value) : (numeral){"null"};
}

void json_number(json parent, const char *key, double value) {
    json_raw(parent, key, json_numeral(value).text);
}

/* As one piece of text: a cJSON node for each number would take four times the memory. */
void json_numbers(json parent, const char *key, const double *values, size_t count) {
    byte_list text = {0};
    bool ok = bytes_append(&text, "[", 1);
    for (size_t k = 0; ok && k < count; k++) {
        numeral n = json_numeral(values[k]);
        ok = bytes_append(&text, ",", k > 0) && bytes_append(&text, n.text, strlen(n.text));
    }
    json_raw(parent, key, ok && bytes_append(&text, "]", 1) ? text.item : NULL);
    free(text.item);
}

/* The child that the path starts with, by the longest key that fits, and that key's length. */
static const cJSON *first_step(const cJSON *node, const char *path, size_t *length) {
    const cJSON *child = NULL, *found = NULL;
    *length = cJSON_IsArray(node) ? strspn(path, "0123456789") : 0;
    if (*length > 0 && *length < 9 && (!path[*length] || path[*length] == '.'))
        return cJSON_GetArrayItem(node, (int)strtol(path, NULL, 10));
    cJSON_ArrayForEach (child, node) {
        const size_t size = child->string ? strlen(child->string) : 0;
        if (size > *length && strncmp(path, child->string, size) == 0 &&
            (!path[size] || path[size] == '.')) {
            found = child;
            *length = size;
        }
    }
    return found;
}

const cJSON *json_at(const cJSON *node, const char *path) {
    for (size_t length = 0; node && *path; path += length + (node && path[length] == '.'))
        node = first_step(node, path, &length);
    return node;
}
