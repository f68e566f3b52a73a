#include "host/support/fault.h"

#include "host/support/text.h"

#include <stdarg.h>

void fault_set(fault *f, fault_kind kind, const char *pointer, const char *format, ...) {
    fault set = {.kind = kind}; /* the arguments may point into *f */
    text_format(set.pointer, sizeof set.pointer, "%s", pointer);
    va_list arguments;
    va_start(arguments, format);
    text_vformat(set.detail, sizeof set.detail, format, arguments);
    va_end(arguments);
    *f = set;
}
