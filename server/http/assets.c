/* Files that are built into the program. */
#include "server/http/routes.h"

/* The Makefile names the files as prerequisites of this one. */
#define EMBED(name, path)                                                                          \
    __asm__(".pushsection .rodata\n" #name ": .incbin \"" path "\"\n" #name "_end: .popsection");  \
    extern const char name[], name##_end[] // NOLINT(bugprone-macro-parentheses): a declaration

EMBED(openapi_json, "server/http/openapi.json");

static handled reply_embedded(request *r, const char *type, const char *start, const char *end) {
    return reply(r, MHD_HTTP_OK, type,
                 MHD_create_response_from_buffer((uintptr_t)end - (uintptr_t)start, (void *)start,
                                                 MHD_RESPMEM_PERSISTENT));
}

handled handle_openapi(request *r) {
    return reply_embedded(r, "application/json", openapi_json, openapi_json_end);
}
