#include "server/store/internal.h"

#include <sys/mman.h>

enum { PIECE_BYTES = 4 << 20 };

static size_t piece_length(size_t at, size_t length) {
    return length - at < PIECE_BYTES ? length - at : PIECE_BYTES;
}

static void write_piece(db *c, int64_t job, const char *kind, size_t at, db_value piece) {
    (void)SQL(c, "INSERT INTO krytherm_pieces VALUES ($1, $2, $3, $4)", integer(job), text(kind),
              integer((int64_t)at), piece);
}

void pieces_write(db *c, int64_t job, const char *kind, const byte_list *data) {
    for (size_t at = 0; at < data->count; at += PIECE_BYTES)
        write_piece(c, job, kind, at, blob(data->item + at, piece_length(at, data->count)));
}

void pieces_write_file(db *c, int64_t job, const char *kind, int file, size_t length) {
    for (size_t at = 0; at < length && !c->failed; at += PIECE_BYTES) {
        const size_t size = piece_length(at, length);
        char *piece = mmap(NULL, size, PROT_READ, MAP_SHARED | MAP_POPULATE, file, (off_t)at);
        if (piece == MAP_FAILED) {
            db_out_of_memory(c);
            return;
        }
        write_piece(c, job, kind, at, blob(piece, size));
        (void)munmap(piece, size);
    }
}

void delete_job(db *c, int64_t job) {
    while (SQL(c,
               "DELETE FROM krytherm_pieces WHERE job = $1 AND (kind, position) IN"
               " (SELECT kind, position FROM krytherm_pieces WHERE job = $1 LIMIT 16) RETURNING 1",
               integer(job)) == 16)
        continue;
    (void)SQL(c, "DELETE FROM krytherm_jobs WHERE number = $1", integer(job));
}

size_t pieces_length(db *c, int64_t job, const char *kind) {
    (void)SQL(c,
              "SELECT position + length(data) FROM krytherm_pieces WHERE job = $1 AND kind = $2"
              " ORDER BY position DESC LIMIT 1",
              integer(job), text(kind));
    return (size_t)db_integer(c, 0, 0);
}

void pieces_read(db *c, int64_t job, const char *kind, byte_list *data) {
    data->count = 0;
    while (pieces_read_on(c, job, kind, 0, SIZE_MAX, data))
        continue;
}

bool pieces_read_on(db *c, int64_t job, const char *kind, size_t first, size_t length,
                    byte_list *data) {
    const size_t at = first + data->count, skipped = at % PIECE_BYTES, left = length - data->count;
    const size_t wanted = left < PIECE_BYTES - skipped ? left : PIECE_BYTES - skipped;
    if (first < INT64_MAX / 2 &&
        SQL(c,
            "SELECT substr(data, CAST($4 AS integer), CAST($5 AS integer)) FROM krytherm_pieces "
            "WHERE job = $1 AND kind = $2 AND position = $3",
            integer(job), text(kind), integer((int64_t)(at - skipped)),
            integer((int64_t)skipped + 1), integer((int64_t)wanted))) {
        if (!bytes_append(data, db_text(c, 0, 0), db_length(c, 0, 0)))
            db_out_of_memory(c);
        return first + data->count == at + wanted;
    }
    /* Half of a job that was deleted meanwhile is nothing. */
    if (!SQL(c, "SELECT 1 FROM krytherm_jobs WHERE number = $1", integer(job)))
        data->count = 0;
    return false;
}
