#include "client/files/beside.h"

#include "client/files/input.h"
#include "host/problem/bundle.h"
#include "host/problem/document.h"
#include "host/support/json.h"
#include "host/support/text.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

static bool add_file(const char *document_path, const char *name, byte_list *bundle, fault *f) {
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
         OUT_OF_MEMORY(f));
    free(bytes.item);
    return ok;
}

/* A file is an object whose one member is "file": in the model, or among a sweep's values. */
static bool add_files(const char *document_path, const cJSON *parent, const char *pointer,
                      byte_list *bundle, fault *f) {
    const cJSON *member = NULL;
    cJSON_ArrayForEach (member, parent) {
        const char *name = cJSON_GetStringValue(cJSON_GetObjectItemCaseSensitive(member, "file"));
        if (!name || member->child->next || add_file(document_path, name, bundle, f))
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
    const bool may_name_files = ok && document.count > 0 &&
                                (memmem(document.item, document.count, "file", 4) ||
                                 memchr(document.item, '\0', document.count));
    cJSON *tree =
        may_name_files ? document_parse(document.item, document.count, &(fault){0}) : NULL;
    ok = ok && add_files(path, json_at(tree, "model"), "/model", bundle, f) &&
         add_files(path, json_at(tree, "study.values"), "/study/values", bundle, f);
    cJSON_Delete(tree);
    free(document.item);
    return ok;
}
