/* Building JSON with cJSON, with one check for memory at the end. */
#pragma once

#include <cjson/cJSON.h>
#include <stdbool.h>

/* A place to add members or items. In an array, pass NULL for the key. */
typedef struct {
    cJSON *node;
    bool *failed;
} json;

/* A new object. `failed` must live until json_finish. */
json json_start(bool *failed);
/* Frees the tree, and returns its text on one line (to be freed), or NULL when memory ran short. */
char *json_finish(json root);

json json_object(json parent, const char *key);
json json_array(json parent, const char *key);
void json_text(json parent, const char *key, const char *text);
void json_flag(json parent, const char *key, bool value);
/* Written so that it reads back as the same double; null when it is not finite. */
void json_number(json parent, const char *key, double value);
void json_numbers(json parent, const char *key, const double *values, size_t count);
/* Text that is JSON already. */
void json_raw(json parent, const char *key, const char *text);

/* The value at a dotted path, such as "probes.0.temperature", or NULL. Keys may hold dots. */
const cJSON *json_at(const cJSON *node, const char *path);

/* NaN when there is no number there. */
static inline double json_number_at(const cJSON *node, const char *path) {
    return cJSON_GetNumberValue(json_at(node, path));
}
