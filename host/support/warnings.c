#include "host/support/warnings.h"

#include "host/support/text.h"

void warn(warning_list *warnings, const char *format, ...) {
    if (warnings->count == MAX_WARNINGS)
        return;
    va_list arguments;
    va_start(arguments, format);
    text_vformat(warnings->text[warnings->count++], WARNING_SIZE, format, arguments);
    va_end(arguments);
}
