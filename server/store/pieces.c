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
    data->count = 0;
    while (SQL(c, "SELECT data FROM krytherm_pieces WHERE job = $1 AND kind = $2 AND position = $3",
               integer(job), text(kind), integer((int64_t)data->count)))
        if (!bytes_append(data, db_text(c, 0, 0), db_length(c, 0, 0)))
            db_out_of_memory(c);
    /* Half of a job that was deleted meanwhile is nothing. */
    if (!SQL(c, "SELECT 1 FROM krytherm_jobs WHERE number = $1", integer(job)))
        data->count = 0;
}
