/* The readers of lists and files. */
#include "host/problem/formula.h"
#include "host/support/lookup.h"
#include "host/support/text.h"

#include <stdlib.h>
#include <string.h>

typedef ITEMS(char) any_items;

void holdings_free(holdings *held) {
    for (varying *v = held->varyings; v; v = v->next)
        formula_free(v->formula);
    for (size_t k = 0; k < held->blocks.count; k++)
        free(held->blocks.item[k]);
    for (size_t k = 0; k < held->trees.count; k++)
        cJSON_Delete(held->trees.item[k]);
    free(held->trees.item);
    free(held->blocks.item);
    *held = (holdings){0};
}

void *reader_allocate(reader *in, size_t count, size_t size) {
    void *block = calloc(count + 1, size);
    if (block && LIST_PUSH(&in->held->blocks, block))
        return block;
    free(block);
    (void)OUT_OF_MEMORY(in->f);
    return NULL;
}

static bool start_items(reader *in, const field *spec, const cJSON *json, any_items *items,
                        void *target) {
    const int count = cJSON_GetArraySize(json);
    if (count < spec->least)
        return COMPLAIN(in, "must hold at least %.0f item%s.", spec->least,
                        spec->least > 1 ? "s" : "");
    if (count > spec->most)
        return COMPLAIN(in, "holds %d items; the limit is %.0f.", count, spec->most);
    *items = (any_items){reader_allocate(in, (size_t)count, spec->item_size), (size_t)count};
    if (items->item)
        memcpy(target, items, sizeof *items);
    return items->item != NULL;
}

bool read_list(reader *in, const field *spec, const cJSON *json, void *target) {
    any_items items = {0};
    if (!json)
        return true;
    if (!cJSON_IsArray(json))
        return COMPLAIN(in, "must be a list, in square brackets: %s.", spec->about);
    bool ok = start_items(in, spec, json, &items, target);
    size_t k = 0;
    for (const cJSON *item = json->child; ok && item; item = item->next, k++)
        ok = read_item(in, k, spec->item, item, items.item + k * spec->item_size);
    return ok;
}

bool read_named(reader *in, const field *spec, const cJSON *json, void *target) {
    any_items items = {0};
    name_index names = {0};
    if (!json)
        return true;
    if (!cJSON_IsObject(json))
        return COMPLAIN(in, "must be an object: %s.", spec->about);
    bool ok =
        start_items(in, spec, json, &items, target) &&
        (names_init(&names, items.item, items.count, spec->item_size) || OUT_OF_MEMORY(in->f));
    int k = 0;
    for (const cJSON *item = json->child; ok && item; item = item->next, k++) {
        char *own = items.item + (size_t)k * spec->item_size;
        memcpy(own, &item->string, sizeof item->string);
        ok = (names_add(&names, item->string, k) == k ||
              COMPLAIN(at_key(in, item->string), "is repeated; give each key once.")) &&
             read_at(in, item->string, spec->item, item, own);
    }
    lookup_free(&names.table);
    return ok;
}

bool read_tuple(reader *in, const field *spec, const cJSON *json, void *target) {
    if (json && !(cJSON_IsArray(json) && cJSON_GetArraySize(json) == spec->most))
        return COMPLAIN(in, "must be a list of %.0f items: %s.", spec->most, spec->about);
    const cJSON *item = json ? json->child : NULL;
    for (size_t k = 0; k < (size_t)spec->most; k++, item = item ? item->next : NULL)
        if (!read_item(in, k, spec->item, item, (char *)target + k * spec->item_size))
            return false;
    return true;
}

/* An object is the first form only if it has none of a property's keys. */
bool read_either(reader *in, const field *spec, const cJSON *json, void *target) {
    bool composite =
        cJSON_IsArray(json) || (cJSON_IsObject(json) && !cJSON_HasObjectItem(json, "table") &&
                                !cJSON_HasObjectItem(json, "formula"));
    const field *form = composite ? spec->item : spec->otherwise;
    return form->read(in, form, json, (char *)target + form->offset) &&
           (!json || !form->check || form->check(in, target));
}

bool read_json(reader *in, const field *spec, const cJSON *json, void *target) {
    (void)in, (void)spec;
    *(const cJSON **)target = json;
    return true;
}

static bool decode_base64(reader *in, const char *text, file_content *file) {
    static const char digits[] =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/-_";
    unsigned char value_of[256] = {0};
    for (int k = 0; digits[k]; k++)
        value_of[(int)digits[k]] = (unsigned char)(k < 64 ? k + 1 : k - 1);
    char *bytes = reader_allocate(in, strlen(text) / 4 + 1, 3);
    *file = (file_content){.data = bytes};
    unsigned bits = 0, held = 0;
    for (const char *c = text; bytes && *c; c++) {
        if (*c == '=' && !c[strspn(c, "= \t\r\n")])
            break;
        if (!value_of[(unsigned char)*c] && strchr(" \t\r\n", *c))
            continue;
        if (!value_of[(unsigned char)*c])
            return COMPLAIN(in, "is not base64, from character %zu on.", (size_t)(c - text) + 1);
        bits = (bits << 6 | (value_of[(unsigned char)*c] - 1U)) & 0xFFFF;
        if ((held += 6) >= 8)
            bytes[file->length++] = (char)(bits >> (held -= 8));
    }
    return bytes != NULL;
}

bool read_file(reader *in, const field *spec, const cJSON *json, void *target) {
    (void)spec;
    static const field forms[] = {{KEY("file", read_text, 0), .most = 250},
                                  {KEY("text", read_text, sizeof(char *)), .most = INFINITY},
                                  {KEY("base64", read_text, 2 * sizeof(char *)), .most = INFINITY},
                                  {0}};
    file_content *file = target;
    const char *form[3] = {0};
    *file = (file_content){0};
    if (!json)
        return true;
    if (cJSON_IsObject(json) && !read_object(in, &(field){.members = forms}, json, form))
        return false;
    if (!cJSON_IsObject(json) || cJSON_GetArraySize(json) != 1)
        return COMPLAIN(in,
                        "must be one of {\"file\": name}, {\"text\": ...} and {\"base64\": ...}.");
    if (form[2])
        return decode_base64(in, form[2], file);
    bundle_part part = {.data = form[1], .length = form[1] ? strlen(form[1]) : 0};
    if (form[0] && !(in->bundle && bundle_find(in->bundle, form[0], &part)))
        return COMPLAIN(
            at_key(in, "file"),
            "is \"%s\", but no such file came with the document. A server reads none from "
            "its own disk: upload it (curl -F problem=@part.json -F file=@NAME), or give it "
            "as text or base64.",
            excerpt_of(form[0]).text);
    *file = (file_content){part.data, part.length, form[0]};
    return true;
}
