#include "host/result/result.h"

#include "host/support/text.h"
#include "kernels/memory.h"

#include <stdlib.h>

void warn(warning_list *warnings, const char *format, ...) {
    if (warnings->count == MAX_WARNINGS)
        return;
    va_list arguments;
    va_start(arguments, format);
    text_vformat(warnings->text[warnings->count++], WARNING_SIZE, format, arguments);
    va_end(arguments);
}

void result_free(result *r) {
    free(r->residuals.item);
    free(r->probe_temperature);
    body_free(&r->body);
    layout_free(&r->layout);
    array_free(r->temperature);
    *r = (result){0};
}
