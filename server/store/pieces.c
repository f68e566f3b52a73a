#include "server/store/internal.h"

enum { PIECE_BYTES = 4 << 20 };

void pieces_write(db *c, int64_t job, const char *kind, const byte_list *data) {
    for (size_t at = 0; at < data->count; at += PIECE_BYTES)
        (void)SQL(
            c, "INSERT INTO krytherm_pieces VALUES ($1, $2, $3, $4)", integer(job), text(kind),
            integer((int64_t)at),
            blob(data->item + at, data->count - at < PIECE_BYTES ? data->count - at : PIECE_BYTES));
}

void pieces_read(db *c, int64_t job, const char *kind, byte_list *data) {
    pieces_read_part(c, job, kind, 0, SIZE_MAX, data);
}

void pieces_read_part(db *c, int64_t job, const char *kind, size_t first, size_t length,
                      byte_list *data) {
    data->count = 0;
    for (bool more = first < INT64_MAX / 2; more && data->count < length;) {
        const size_t at = first + data->count, skipped = at % PIECE_BYTES,
                     left = length - data->count;
        const size_t wanted = left < PIECE_BYTES - skipped ? left : PIECE_BYTES - skipped;
        more = SQL(
            c,
            "SELECT substr(data, CAST($4 AS integer), CAST($5 AS integer)) FROM krytherm_pieces "
            "WHERE job = $1 AND kind = $2 AND position = $3",
            integer(job), text(kind), integer((int64_t)(at - skipped)),
            integer((int64_t)skipped + 1), integer((int64_t)wanted));
        if (more && !bytes_append(data, db_text(c, 0, 0), db_length(c, 0, 0)))
            db_out_of_memory(c);
        more = more && first + data->count == at + wanted;
    }
    /* Half of a job that was deleted meanwhile is nothing. */
    if (!SQL(c, "SELECT 1 FROM krytherm_jobs WHERE number = $1", integer(job)))
        data->count = 0;
}
