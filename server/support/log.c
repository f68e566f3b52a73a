#include "server/support/log.h"

#include "host/support/text.h"

#include <stdio.h>
#include <time.h>

void log_line(const char *format, ...) {
    char text[1024], stamp[32] = "";
    va_list arguments;
    va_start(arguments, format);
    text_vformat(text, sizeof text, format, arguments);
    va_end(arguments);
    text_defuse(text);
    time_t now = time(NULL);
    struct tm utc;
    if (gmtime_r(&now, &utc))
        (void)strftime(stamp, sizeof stamp, "%Y-%m-%dT%H:%M:%SZ", &utc);
    (void)fprintf(stderr, "%s %s\n", stamp, text);
}
