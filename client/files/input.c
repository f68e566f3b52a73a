#include "client/files/input.h"

#include "host/support/text.h"

#include <stdio.h>
#include <string.h>

bool read_input(const char *path, size_t limit, byte_list *bytes, fault *f) {
    FILE *in = strcmp(path, "-") == 0 ? stdin : fopen(path, "rbe");
    if (!in)
        return REFUSE(f, "", "Cannot open %s: %m.", excerpt_of(path).text);
    bool ok = true;
    while (ok && !feof(in) && bytes->count <= limit) {
        char piece[1 << 16];
        size_t length = fread(piece, 1, sizeof piece, in);
        ok = (!ferror(in) || REFUSE(f, "", "Cannot read %s: %m.", excerpt_of(path).text)) &&
             (bytes_append(bytes, piece, length) || OUT_OF_MEMORY(f));
    }
    if (in != stdin)
        (void)fclose(in);
    return ok;
}
