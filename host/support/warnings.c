#include "host/support/warnings.h"

#include "host/support/text.h"

#include <string.h>

enum { MOST_OF_A_CODE = 5 };

static void add_warning(warning_list *warnings, const warning *next) {
    int alike = 0;
    for (const warning *w = warnings->item; w < warnings->item + warnings->count; w++) {
        if (strcmp(w->text, next->text) == 0)
            return;
        alike += strcmp(w->code, next->code) == 0;
    }
    if (warnings->count < MAX_WARNINGS && alike < MOST_OF_A_CODE)
        warnings->item[warnings->count++] = *next;
}

void warn(warning_list *warnings, const char *code, const char *pointer, const char *format, ...) {
    warning next = {.code = code};
    va_list arguments;
    va_start(arguments, format);
    text_vformat(next.text, sizeof next.text, format, arguments);
    va_end(arguments);
    text_format(next.pointer, sizeof next.pointer, "%s", pointer);
    add_warning(warnings, &next);
}

void warn_of_all(warning_list *warnings, const warning_list *more) {
    for (int k = 0; k < more->count; k++)
        add_warning(warnings, &more->item[k]);
}

bool has_warning(const warning_list *warnings, const warning *like) {
    for (const warning *w = warnings->item; w < warnings->item + warnings->count; w++)
        if (strcmp(w->code, like->code) == 0 && strcmp(w->pointer, like->pointer) == 0)
            return true;
    return false;
}

void warn_of_new(warning_list *warnings, const warning_list *more) {
    for (const warning *next = more->item; next < more->item + more->count; next++) {
        if (!has_warning(warnings, next))
            add_warning(warnings, next);
    }
}
