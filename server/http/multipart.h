/* multipart/form-data (RFC 7578), to a bundle. */
#pragma once

#include "host/problem/bundle.h"
#include "host/support/fault.h"

enum { MOST_PARTS = 32 };

bool is_multipart(const char *content_type);

/* The document is the part named "problem" or "document"; failing that, the first that has no
 * filename or one that ends in .json. */
bool multipart_to_bundle(const char *content_type, const char *body, size_t length,
                         byte_list *bundle, fault *f);
