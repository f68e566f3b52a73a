/* Bytes, as an editor or a shell saved them, to a JSON tree. */
#pragma once

#include "host/support/fault.h"

#include <cjson/cJSON.h>

enum { MAX_DOCUMENT_BYTES = 1 << 30, MAX_VALUES = 10000000, MAX_NESTING = 64 };

/* Takes UTF-8, UTF-16 and Windows-1252. NULL on a fault; otherwise free with cJSON_Delete. */
cJSON *document_parse(const char *bytes, size_t length, fault *f);
