/* A document from a disk, with the files beside it that it names. No server does this. */
#pragma once

#include "host/support/fault.h"
#include "host/support/list.h"

/* "-" is standard input, whose files are in the working directory. */
bool read_bundle(const char *path, byte_list *bundle, fault *f);
