#include "server/exports/helper.h"

#include "host/support/text.h"
#include "server/jobs/protocol.h"
#include "server/support/process.h"
#include "server/support/spool.h"

#include <stdlib.h>
#include <string.h>

enum { PIECE_BYTES = 4 << 20, TICK_MILLISECONDS = 100 };

typedef struct {
    char kind[16];
    size_t first, length;
} piece_request;

#define HELPER_IS_LOST(f)                                                                          \
    FAIL(f, FAULT_NO_MEMORY,                                                                       \
         "The process that made this answer was lost, perhaps for want of memory.")

static bool serve_pieces(const process *helper, const job_source *from, requester client,
                         byte_list *bytes, fault *f) {
    while (!client.has_left(client.context)) {
        frame_header header;
        piece_request asked;
        if (!process_has_spoken(helper, TICK_MILLISECONDS))
            continue;
        if (!frame_receive(helper->socket, &header, bytes))
            break;
        if (header.kind == FRAME_DONE) {
            memcpy(f, bytes->item, sizeof *f);
            return header.value;
        }
        memcpy(&asked, bytes->item, sizeof asked);
        if (!from->read(from->context, asked.kind, asked.first, asked.length, bytes, f))
            return false;
        if (!frame_send(helper->socket, FRAME_PIECE, 0, bytes->item, bytes->count))
            break;
    }
    return HELPER_IS_LOST(f);
}

bool export_in_helper(const export_order *wanted, const job_source *from, requester client,
                      int file, fault *f) {
    process helper;
    byte_list bytes = {0};
    if (!process_start(&helper, HELPER_COMMAND, file))
        return FAIL(f, FAULT_NO_MEMORY, "No process could be started for this answer: %m.");
    const bool ok = frame_send(helper.socket, FRAME_ORDER, 0, wanted, sizeof *wanted)
                        ? serve_pieces(&helper, from, client, &bytes, f)
                        : HELPER_IS_LOST(f);
    (void)process_end(&helper);
    free(bytes.item);
    return ok;
}

static bool read_through_daemon(void *context, const char *kind, size_t first, size_t length,
                                byte_list *into, fault *f) {
    byte_list *piece = context;
    into->count = 0;
    for (bool more = true; more && into->count < length;) {
        const size_t left = length - into->count;
        piece_request asked = {.first = first + into->count,
                               .length = left < PIECE_BYTES ? left : PIECE_BYTES};
        text_format(asked.kind, sizeof asked.kind, "%s", kind);
        frame_header header;
        if (!frame_send(CHILD_SOCKET, FRAME_PIECE, 0, &asked, sizeof asked) ||
            !frame_receive(CHILD_SOCKET, &header, piece) ||
            !bytes_append(into, piece->item, piece->count))
            return OUT_OF_MEMORY(f);
        more = piece->count == asked.length;
    }
    return true;
}

int helper_main(void) {
    byte_list bytes = {0};
    frame_header header;
    export_order wanted;
    FILE *out = fdopen(CHILD_FILE, "w");
    if (!out || !frame_receive(CHILD_SOCKET, &header, &bytes) || bytes.count != sizeof wanted) {
        (void)fputs("krytherm: only the daemon starts " HELPER_COMMAND ".\n", stderr);
        free(bytes.item);
        return 2;
    }
    process_become_child("krytherm-export");
    memcpy(&wanted, bytes.item, sizeof wanted);
    fault f = {0};
    bool ok = export_named(wanted.name)
                  ->write(&wanted, &(job_source){read_through_daemon, &bytes}, out, &f);
    if (fflush(out) != 0 || ferror(out))
        ok = SPOOL_IS_FULL(&f);
    free(bytes.item);
    return frame_send(CHILD_SOCKET, FRAME_DONE, ok, &f, sizeof f) ? 0 : 3;
}
