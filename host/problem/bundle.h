/* A document and the files that came with it, as one run of bytes. Stores keep it, so its form is
 * fixed: each part is NAME\0FILENAME\0LENGTH\0DATA\0, the length in decimal, the document first. */
#pragma once

#include "host/support/list.h"

typedef struct {
    const char *name, *filename; /* of the form field, and of the file; either may be "" */
    const char *data;
    size_t length;
} bundle_part;

/* False when memory is short. */
bool bundle_add(byte_list *bundle, bundle_part part);

/* Reads the part at *at, and moves on. False past the last one. */
bool bundle_next(const byte_list *bundle, size_t *at, bundle_part *part);

bundle_part bundle_document(const byte_list *bundle);

/* By its field's name or its filename, or failing those by the last component of both paths. */
bool bundle_find(const byte_list *bundle, const char *name, bundle_part *part);
