#include "host/support/base64.h"

#include <string.h>

void base64_flush(base64_stream *s) {
    static const char digit[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    char text[BASE64_CHUNK / 3 * 4];
    size_t length = 0;
    s->pending[s->used] = s->pending[s->used + 1] = 0;
    for (size_t k = 0; k < s->used; k += 3) {
        unsigned bits =
            (unsigned)(s->pending[k] << 16 | s->pending[k + 1] << 8 | s->pending[k + 2]);
        for (size_t d = 0; d < 4; d++)
            text[length++] = (char)(k + d <= s->used ? digit[bits >> (18 - 6 * d) & 63] : '=');
    }
    (void)fwrite(text, 1, length, s->out);
    s->used = 0;
}

void base64_put(base64_stream *s, const void *data, size_t size) {
    for (const unsigned char *bytes = data; size > 0;) {
        size_t piece = size < BASE64_CHUNK - s->used ? size : BASE64_CHUNK - s->used;
        memcpy(s->pending + s->used, bytes, piece);
        s->used += piece;
        bytes += piece;
        size -= piece;
        if (s->used == BASE64_CHUNK)
            base64_flush(s);
    }
}
