#include "server/http/piped.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

enum { BLOCK_BYTES = 64 << 10 };

typedef struct {
    producer source;
    int reading_end;
    FILE *out;
    pthread_t thread;
    atomic_bool whole;
} piped;

static void *produce(void *context) {
    piped *p = context;
    p->whole = p->source.write(p->source.context, p->out) && fflush(p->out) == 0 && !ferror(p->out);
    (void)fclose(p->out);
    return NULL;
}

static ssize_t consume(void *context, uint64_t position, char *buffer, size_t room) {
    (void)position;
    piped *p = context;
    ssize_t got = read(p->reading_end, buffer, room);
    if (got > 0 || (got < 0 && errno == EINTR))
        return got > 0 ? got : 0;
    return p->whole ? MHD_CONTENT_READER_END_OF_STREAM : MHD_CONTENT_READER_END_WITH_ERROR;
}

static void finish(void *context) {
    piped *p = context;
    (void)close(p->reading_end); /* a producer that is still at work then fails to write */
    pthread_join(p->thread, NULL);
    p->source.close(p->source.context);
    free(p);
}

static bool start(piped *p) {
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return false;
    p->reading_end = ends[0];
    p->out = fdopen(ends[1], "w");
    if (p->out && pthread_create(&p->thread, NULL, produce, p) == 0)
        return true;
    (void)(p->out ? fclose(p->out) : close(ends[1]));
    (void)close(ends[0]);
    return false;
}

handled reply_piped(request *r, const char *content_type, producer source) {
    piped *p = calloc(1, sizeof *p);
    if (p)
        p->source = source;
    if (!p || !start(p)) {
        source.close(source.context);
        free(p);
        return reply_error(r, MHD_HTTP_SERVICE_UNAVAILABLE, "The daemon is short of resources.");
    }
    struct MHD_Response *response =
        MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, BLOCK_BYTES, consume, p, finish);
    if (!response)
        finish(p);
    return reply(r, MHD_HTTP_OK, content_type, response);
}
