/* Writing bytes to a stream as base64. The caller checks the stream for errors. */
#pragma once

#include <stdio.h>

enum { BASE64_CHUNK = 3 * 1024 };

typedef struct {
    FILE *out;
    size_t used;
    unsigned char pending[BASE64_CHUNK + 2];
} base64_stream;

void base64_put(base64_stream *s, const void *data, size_t size);

/* Ends the text, with its padding. */
void base64_flush(base64_stream *s);
