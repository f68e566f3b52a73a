/* Text files as people save them. */
#pragma once

#include "host/support/fault.h"
#include "host/support/list.h"

/* Appends the text to `utf8`, without its byte-order mark. UTF-16 is told by that mark or by the
 * zero byte beside a first ASCII letter; what is not valid UTF-8 is taken as Windows-1252.
 * On a fault, `utf8` holds the text up to the place that could not be read. */
bool decode_text(const char *bytes, size_t length, byte_list *utf8, fault *f);
