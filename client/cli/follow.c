#include "client/cli/follow.h"

#include "client/cli/files.h"
#include "client/cli/interrupt.h"
#include "client/cli/outputs.h"
#include "client/cli/progress.h"
#include "client/cli/summary.h"
#include "host/support/clock.h"
#include "host/support/text.h"

#include <poll.h>
#include <stdlib.h>
#include <string.h>

#define WANTS_LINES "Accept: application/x-ndjson"
static const double reconnect_seconds = 60;

typedef struct {
    progress_line progress;
    byte_list line;
    long count; /* of whole lines, which is the id of the last */
    bool ended; /* `line` is then the last event */
} event_reader;

static double number(const cJSON *object, const char *key) {
    return cJSON_GetNumberValue(cJSON_GetObjectItem(object, key));
}

static bool starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

#define RESULT_EVENT "{\"event\":\"result\",\"result\":"
#define ERROR_EVENT "{\"event\":\"error\",\"error\":"

static long count_in(const cJSON *news, const char *key) {
    return cJSON_HasObjectItem(news, key) ? (long)number(news, key) : 0;
}

static void take_line(event_reader *in) {
    in->count++;
    in->ended = starts_with(in->line.item, RESULT_EVENT) || starts_with(in->line.item, ERROR_EVENT);
    if (in->ended)
        return;
    cJSON *news = in->progress.on_terminal ? cJSON_Parse(in->line.item) : NULL;
    if (cJSON_HasObjectItem(news, "iteration"))
        progress_show(&in->progress, &(event){.kind = EVENT_RESIDUAL,
                                              .run = count_in(news, "run"),
                                              .step = count_in(news, "step"),
                                              .newton = count_in(news, "newton"),
                                              .iteration = count_in(news, "iteration"),
                                              .residual = number(news, "residual")});
    cJSON_Delete(news);
    in->line.count = 0;
}

static bool take_events(void *context, const char *data, size_t length) {
    event_reader *in = context;
    for (const char *end = data + length; data < end && !in->ended;) {
        const char *newline = memchr(data, '\n', (size_t)(end - data));
        if (!bytes_append(&in->line, data, (size_t)((newline ? newline : end) - data)))
            return false;
        if (newline)
            take_line(in);
        data = newline ? newline + 1 : end;
    }
    return true;
}

int show_result(const remote *server, const char *result_json) {
    const int code = exit_code_of(result_json, server->strict);
    if (code == EXIT_FAILED)
        return report_remote_error(server, 200, NULL);
    if (server->as_json)
        (void)printf("%.*s\n", (int)strcspn(result_json, "\n"), result_json);
    return server->as_json || print_summary(result_json, stdout) ? code : EXIT_FAILED;
}

static int show_last_event(const remote *server, byte_list *line) {
    line->item[line->count - 1] = '\0'; /* the event's closing brace */
    if (starts_with(line->item, RESULT_EVENT))
        return show_result(server, line->item + strlen(RESULT_EVENT));
    const char *text = line->item + strlen(ERROR_EVENT);
    cJSON *error = cJSON_Parse(text);
    const cJSON *status = cJSON_GetObjectItem(error, "status");
    int code = report_remote_error(server, status ? status->valueint : 500, text);
    cJSON_Delete(error);
    return code;
}

/* A stream that is `resumable` is asked for again while the server is away or busy. */
static int follow(const remote *server, call c, bool resumable) {
    event_reader in = {.progress = progress_start()};
    char resume[48];
    c.receive = take_events;
    c.context = &in;
    c.headers[0] = WANTS_LINES;
    fault f;
    bool answered = false;
    for (double give_up_at = 0;;) {
        answered = remote_call(server, &c, &f);
        if (c.status == 200)
            give_up_at = clock_seconds() + reconnect_seconds;
        bool refused = c.status >= 300 && c.status < 500 && c.status != 429;
        if (in.ended || refused || !resumable || was_interrupted() || clock_seconds() > give_up_at)
            break;
        in.line.count = 0;
        text_format(resume, sizeof resume, "Last-Event-ID: %ld", in.count);
        c.headers[1] = resume;
        (void)poll(NULL, 0, 500);
    }
    progress_clear(&in.progress);
    int code = in.ended   ? show_last_event(server, &in.line)
               : answered ? report_remote_error(server, c.status, c.body.item)
                          : report_fault(&f, server->as_json);
    free(in.line.item);
    free(c.body.item);
    return code;
}

int watch_job(const remote *server, const char *id) {
    job_path path;
    fault f;
    return path_of_job(id, "/events", &path, &f)
               ? follow(server, (call){.method = "GET", .path = path.text}, true)
               : report_fault(&f, server->as_json);
}

int submit_job(const remote *server, const arguments *args, cJSON **job) {
    const char *key = flag_text(args, "idempotency-key", NULL);
    long priority = 0;
    byte_list bundle = {0};
    fault f;
    bool ok = (!key || (strlen(key) <= 255 && !strpbrk(key, "\r\n")) ||
               REFUSE(&f, "", "--idempotency-key must be one line of at most 255 characters.")) &&
              flag_count(args, "priority", -1000, 1000, &priority, &f) &&
              read_bundle(args->operand, &bundle, &f);
    char path[48], header[288];
    text_format(path, sizeof path, "/v1/jobs?priority=%ld", priority);
    text_format(header, sizeof header, "Idempotency-Key: %s", key ? key : "");
    call c = {.method = "POST", .path = path, .bundle = &bundle, .headers = {key ? header : NULL}};
    int code = ok ? remote_expect(server, &c) : report_fault(&f, server->as_json);
    *job = code == EXIT_SUCCESS ? cJSON_Parse(c.body.item) : NULL;
    if (code == EXIT_SUCCESS && !cJSON_IsString(cJSON_GetObjectItem(*job, "id")))
        code = report_remote_error(server, c.status, NULL);
    free(bundle.item);
    free(c.body.item);
    return code;
}

static bool take_bytes(void *out, const char *data, size_t length) {
    return fwrite(data, 1, length, out) == length;
}

typedef struct {
    remote server;
    const char *id;
} remote_job;

static int download_part(const remote_job *job, const char *rest, call *c) {
    job_path path;
    fault f;
    if (!path_of_job(job->id, rest, &path, &f))
        return report_fault(&f, false);
    c->path = path.text;
    const int code = remote_expect(&job->server, c);
    c->path = NULL;
    return code;
}

static int download(void *job, const char *format, long frame, const char *units, FILE *out) {
    char rest[64];
    text_format(rest, sizeof rest, "/%s", format);
    if (frame != LAST_FRAME)
        text_append(rest, sizeof rest, "?frame=%ld", frame);
    else if (*units)
        text_append(rest, sizeof rest, "?units=%s", units);
    call c = {.method = "GET", .receive = take_bytes, .context = out, .is_file = true};
    const int code = download_part(job, rest, &c);
    free(c.body.item);
    return code;
}

int download_files(const remote *server, const char *id, const arguments *args) {
    remote_job job = {*server, id};
    job.server.as_json = false; /* the result is on standard output already */
    call c = {.method = "GET"};
    int code = wants_files(args) ? download_part(&job, "/result", &c) : EXIT_SUCCESS;
    if (code == EXIT_SUCCESS)
        code = write_outputs(args, (output_source){download, &job, c.body.item});
    free(c.body.item);
    return code;
}

/* Only a stored job keeps its field, so this makes one, and deletes it afterwards. */
static int solve_as_job(const remote *server, const arguments *args) {
    cJSON *job = NULL;
    int code = submit_job(server, args, &job);
    const char *id = cJSON_GetStringValue(cJSON_GetObjectItem(job, "id"));
    job_path path;
    fault f;
    if (code == EXIT_SUCCESS && path_of_job(id, "", &path, &f)) {
        catch_interrupt();
        code = watch_job(server, id);
        release_interrupt();
        int fetched = code <= EXIT_NOT_CONVERGED ? download_files(server, id, args) : EXIT_SUCCESS;
        call removal = {.method = "DELETE", .path = path.text};
        if (fetched == EXIT_SUCCESS)
            (void)remote_call(server, &removal, &f);
        else
            (void)fprintf(stderr, "krytherm: the job is kept, as %s.\n", id);
        free(removal.body.item);
        code = fetched == EXIT_SUCCESS ? code : fetched;
    }
    cJSON_Delete(job);
    return code;
}

int solve_remotely(const arguments *args) {
    remote server;
    byte_list bundle = {0};
    fault f;
    const bool as_job = wants_files(args);
    bool ok = remote_open(args, &server, &f) && (as_job || read_bundle(args->operand, &bundle, &f));
    int code =
        !ok      ? report_fault(&f, server.as_json)
        : as_job ? solve_as_job(&server, args)
                 : follow(&server, (call){.method = "POST", .path = "/v1/solve", .bundle = &bundle},
                          false);
    free(bundle.item);
    remote_close(&server);
    return code;
}
