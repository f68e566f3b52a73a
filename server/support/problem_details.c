#include "server/support/problem_details.h"

#include <string.h>

#include "host/support/json.h"
#include "host/support/text.h"

typedef struct {
    char text[80];
} error_type;

/* "Invalid problem" is urn:krytherm:error:invalid-problem. The title ends at a NUL or a quote. */
static error_type type_for(const char *title) {
    error_type type;
    text_format(type.text, sizeof type.text, "urn:krytherm:error:%.*s", (int)strcspn(title, "\""),
                title);
    for (char *c = type.text; *c; c++)
        *c = (char)(*c == ' ' ? '-' : *c >= 'A' && *c <= 'Z' ? *c - 'A' + 'a' : *c);
    return type;
}

void copy_error_with_type(char *buffer, size_t size, const char *error) {
    static const char untyped[] = "{\"title\":\"";
    if (strncmp(error, untyped, strlen(untyped)) == 0)
        text_format(buffer, size, "{\"type\":\"%s\",%s", type_for(error + strlen(untyped)).text,
                    error + 1);
    else
        text_format(buffer, size, "%s", error);
}

static json start_error(bool *failed, int status, const char *title, const char *detail,
                        const char *pointer) {
    json root = json_start(failed);
    json_text(root, "type", type_for(title).text);
    json_text(root, "title", title);
    json_number(root, "status", status);
    json_text(root, "detail", detail);
    if (pointer)
        json_text(root, "pointer", pointer);
    return root;
}

char *error_to_json(int status, const char *title, const char *detail, const char *pointer) {
    bool failed = false;
    return json_finish(start_error(&failed, status, title, detail, pointer));
}

static const struct {
    int status;
    const char *title;
} fault_kinds[] = {
    [FAULT_NOT_JSON] = {400, "Not JSON"},       [FAULT_BAD_PROBLEM] = {422, "Invalid problem"},
    [FAULT_NO_MEMORY] = {503, "Out of memory"}, [FAULT_SYSTEM] = {500, "Failure"},
    [FAULT_DEVICE] = {503, "GPU failure"},      [FAULT_MALFORMED] = {400, "Bad Request"},
    [FAULT_STORE] = {503, "Store unavailable"}, [FAULT_FULL] = {507, "Disk full"},
    [FAULT_ABSENT] = {404, "Not Found"},
};

int fault_status(const fault *f) {
    return fault_kinds[f->kind].status;
}

char *fault_to_json(const fault *f) {
    bool failed = false;
    json root = start_error(&failed, fault_status(f), fault_kinds[f->kind].title, f->detail,
                            fault_status(f) < 500 ? f->pointer : NULL);
    if (f->line > 0) {
        json_number(root, "line", f->line);
        json_number(root, "column", f->column);
    }
    return json_finish(root);
}
