#include "host/formats/gzip.h"

#define ZLIB_CONST
#include <zlib.h>

enum { EITHER_HEADER = 32, PIECE_BYTES = 64 << 10 };

bool is_gzip(const char *data, size_t length) {
    return length >= 2 && data[0] == '\x1F' && data[1] == '\x8B';
}

gzip_ending gzip_unpack(const char *data, size_t length,
                        bool (*take)(void *context, const char *piece, size_t length),
                        void *context) {
    char piece[PIECE_BYTES];
    z_stream z = {.next_in = (const Bytef *)data, .avail_in = (uInt)length};
    int status = inflateInit2(&z, EITHER_HEADER + MAX_WBITS);
    bool taken = true;
    while (status == Z_OK && taken) {
        z.next_out = (Bytef *)piece;
        z.avail_out = sizeof piece;
        status = inflate(&z, Z_NO_FLUSH);
        taken = take(context, piece, sizeof piece - z.avail_out);
        if (status == Z_STREAM_END && z.avail_in > 0 && *z.next_in != 0)
            status = inflateReset(&z); /* another member follows */
    }
    (void)inflateEnd(&z);
    return !taken                   ? GZIP_DECLINED
           : status == Z_STREAM_END ? GZIP_UNPACKED
           : status == Z_MEM_ERROR  ? GZIP_NO_MEMORY
           : status == Z_BUF_ERROR  ? GZIP_TRUNCATED
                                    : GZIP_DAMAGED;
}
