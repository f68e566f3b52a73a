#include "client/files/beside.h"

#include "client/files/input.h"
#include "host/formats/abaqus.h"
#include "host/problem/bundle.h"
#include "host/problem/document.h"
#include "host/support/json.h"
#include "host/support/text.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

/* Where files are read from, and where they go. */
typedef struct {
    const char *document_path;
    byte_list *bundle;
    int depth; /* of includes */
    fault *f;
} collection;

static include_visitor add_included;

static bool add_file(collection to, const char *name) {
    const char *document_path = to.document_path;
    byte_list *bundle = to.bundle;
    fault *f = to.f;
    const char *slash = *name == '/' ? NULL : strrchr(document_path, '/');
    char path[PATH_MAX];
    text_format(path, sizeof path, "%.*s%s",
                slash               ? (int)(slash + 1 - document_path)
                : strcmp(name, "-") ? 0
                                    : 2,
                slash ? document_path : "./", name);
    byte_list bytes = {0};
    const bool ok =
        read_input(path, MAX_DOCUMENT_BYTES, &bytes, f) &&
        (bytes.count <= MAX_DOCUMENT_BYTES ||
         REFUSE(f, "", "%s is larger than the limit of %d bytes. Compress it with gzip.",
                excerpt_of(name).text, MAX_DOCUMENT_BYTES)) &&
        (bundle_add(bundle, (bundle_part){name, name, bytes.item ? bytes.item : "", bytes.count}) ||
         OUT_OF_MEMORY(f)) &&
        (bytes.count == 0 ||
         for_each_include((file_content){bytes.item, bytes.count, name}, add_included, &to));
    free(bytes.item);
    return ok;
}

static bool has_file(const byte_list *bundle, const char *name) {
    bundle_part part;
    return bundle_find(bundle, name, &part) && strcmp(part.name, name) == 0;
}

/* One that cannot be read is left for the deck's reader, which can name its line. */
static bool add_included(void *context, const deck_name names[2]) {
    collection to = *(const collection *)context;
    to.depth++;
    for (int k = 0; k < 2 && to.depth <= MOST_INCLUDE_DEPTH; k++) {
        if (has_file(to.bundle, names[k].text) || add_file(to, names[k].text))
            return true;
        if (to.f->kind == FAULT_NO_MEMORY)
            return false;
    }
    return true;
}

/* A file is an object whose one member is "file": in the model, or among a sweep's values. */
static bool add_files(const char *document_path, const cJSON *parent, const char *pointer,
                      byte_list *bundle, fault *f) {
    const cJSON *member = NULL;
    cJSON_ArrayForEach (member, parent) {
        const char *name = cJSON_GetStringValue(cJSON_GetObjectItemCaseSensitive(member, "file"));
        const char *text = cJSON_GetStringValue(cJSON_GetObjectItemCaseSensitive(member, "text"));
        collection to = {document_path, bundle, 0, f};
        if (text && !for_each_include((file_content){text, strlen(text), NULL}, add_included, &to))
            return false;
        if (!name || member->child->next || add_file(to, name))
            continue;
        text_format(f->pointer, sizeof f->pointer, member->string ? "%s/%s/file" : "%s%s", pointer,
                    member->string ? excerpt_of(member->string).text : "");
        return false;
    }
    return true;
}

bool read_bundle(const char *path, byte_list *bundle, fault *f) {
    byte_list document = {0};
    bool ok = read_input(path, MAX_DOCUMENT_BYTES, &document, f) &&
              (bundle_add(bundle, (bundle_part){"", "", document.item, document.count}) ||
               OUT_OF_MEMORY(f));
    /* A large document that names no file is not parsed twice. Faults are left for the solver. */
    const bool may_name_files =
        ok && document.count > 0 &&
        (memmem(document.item, document.count, "file", 4) ||
         strcasestr(document.item, "*include") || memchr(document.item, '\0', document.count));
    cJSON *tree =
        may_name_files ? document_parse(document.item, document.count, &(fault){0}) : NULL;
    ok = ok && add_files(path, json_at(tree, "model"), "/model", bundle, f) &&
         add_files(path, json_at(tree, "study.values"), "/study/values", bundle, f);
    cJSON_Delete(tree);
    free(document.item);
    return ok;
}
