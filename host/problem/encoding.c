#include "host/problem/encoding.h"

#include "host/support/text.h"

#include <errno.h>
#include <iconv.h>
#include <stdint.h>
#include <string.h>

static bool convert(const char *encoding, const char *bytes, size_t length, byte_list *utf8,
                    fault *f) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return FAIL(f, FAULT_NOT_JSON,
                    "The text is in %s, which cannot be read here. Save it as UTF-8.", encoding);
    bool ok = true;
    while (ok && length > 0) {
        char piece[4096], *out = piece, *in = (char *)bytes;
        size_t room = sizeof piece;
        bool valid = iconv(converter, &in, &length, &out, &room) != (size_t)-1 || errno == E2BIG;
        bytes = in;
        ok = (bytes_append(utf8, piece, sizeof piece - room) || OUT_OF_MEMORY(f)) &&
             (valid || FAIL(f, FAULT_NOT_JSON, "The text is neither UTF-8 nor %s", encoding));
    }
    (void)iconv_close(converter);
    return ok;
}

static bool skip_mark(const char **bytes, size_t *length, const char *mark) {
    size_t size = strlen(mark);
    if (*length < size || memcmp(*bytes, mark, size) != 0)
        return false;
    *bytes += size;
    *length -= size;
    return true;
}

/* Whether the bytes hold a well-formed character beyond ASCII, which Windows-1252 text all but
 * never does by chance. */
static bool has_utf8(const char *bytes, size_t valid) {
    for (size_t k = 0; k < valid; k++)
        if (bytes[k] & 0x80)
            return true;
    return false;
}

bool decode_text(const char *bytes, size_t length, byte_list *utf8, fault *f) {
    if (!bytes_append(utf8, "", 0))
        return OUT_OF_MEMORY(f);
    if (skip_mark(&bytes, &length, "\xFF\xFE") || (length >= 2 && bytes[0] && !bytes[1]))
        return convert("UTF-16LE", bytes, length, utf8, f);
    if (skip_mark(&bytes, &length, "\xFE\xFF") || (length >= 2 && !bytes[0] && bytes[1]))
        return convert("UTF-16BE", bytes, length, utf8, f);
    bool marked = skip_mark(&bytes, &length, "\xEF\xBB\xBF");
    size_t valid = utf8_valid_prefix(bytes, length);
    if (valid < length && !marked && !has_utf8(bytes, valid))
        return convert("WINDOWS-1252", bytes, length, utf8, f);
    if (!bytes_append(utf8, bytes, valid))
        return OUT_OF_MEMORY(f);
    return valid == length || FAIL(f, FAULT_NOT_JSON, "The text stops being valid UTF-8");
}
