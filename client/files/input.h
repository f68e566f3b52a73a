#pragma once

#include "host/support/fault.h"
#include "host/support/list.h"

/* "-" is standard input. Stops reading a little past `limit`, for the parser to refuse. */
bool read_input(const char *path, size_t limit, byte_list *bytes, fault *f);
