/* krytherm submit, jobs, watch, cancel, delete and fetch */
#include "client/cli/files.h"
#include "client/cli/follow.h"
#include "client/cli/outputs.h"
#include "host/support/text.h"

#include <stdlib.h>
#include <string.h>

typedef int remote_action(const remote *server, const arguments *args);

static int with_server(const arguments *args, remote_action *act) {
    remote server;
    fault f;
    int code = remote_open(args, &server, &f) && check_outputs(args, &f)
                   ? act(&server, args)
                   : report_fault(&f, server.as_json);
    remote_close(&server);
    return code;
}

static excerpt text(const cJSON *job, const char *key) {
    const char *value = cJSON_GetStringValue(cJSON_GetObjectItem(job, key));
    return excerpt_of(value ? value : "");
}

static int submit(const remote *server, const arguments *args) {
    cJSON *job = NULL;
    int code = submit_job(server, args, &job);
    bool waits = flag_is_set(args, "wait");
    if (code == EXIT_SUCCESS && server->as_json && !waits)
        code = print_json(cJSON_PrintUnformatted(job)) ? code : EXIT_FAILED;
    else if (code == EXIT_SUCCESS)
        (void)fprintf(waits ? stderr : stdout, "%s\n", text(job, "id").text);
    if (code == EXIT_SUCCESS && !server->as_json && *text(job, "waiting_for").text)
        (void)fprintf(stderr, "krytherm: the job waits for %s.\n", text(job, "waiting_for").text);
    if (code == EXIT_SUCCESS && waits)
        code = watch_job(server, text(job, "id").text);
    cJSON_Delete(job);
    return code;
}

static void print_jobs(const char *page_json) {
    cJSON *page = cJSON_Parse(page_json);
    const cJSON *job = NULL;
    (void)printf("%-32s  %-13s  %-19s  %s\n", "ID", "STATE", "SUBMITTED (UTC)", "NAME");
    cJSON_ArrayForEach (job, cJSON_GetObjectItem(page, "jobs")) {
        bool short_of_it = strcmp(text(job, "status").text, "not_converged") == 0;
        (void)printf("%-32s  %-13s  %.19s  %s\n", text(job, "id").text,
                     short_of_it ? "not converged" : text(job, "state").text,
                     text(job, "created").text, text(job, "name").text);
        if (*text(job, "waiting_for").text)
            (void)printf("  It waits for %s.\n", text(job, "waiting_for").text);
    }
    if (*text(page, "next").text)
        (void)puts("There are older ones: see --limit.");
    cJSON_Delete(page);
}

static int list(const remote *server, const arguments *args) {
    const char *state = flag_text(args, "state", "");
    long limit = 50;
    fault f;
    if (!flag_count(args, "limit", 1, 1000, &limit, &f))
        return report_fault(&f, server->as_json);
    char path[96];
    text_format(path, sizeof path, "/v1/jobs?limit=%ld&state=%.20s", limit,
                state[strspn(state, "abcdefghijklmnopqrstuvwxyz")] ? "unknown" : state);
    call c = {.method = "GET", .path = path};
    int code = remote_expect(server, &c);
    if (code == EXIT_SUCCESS && c.body.item && server->as_json)
        (void)fputs(c.body.item, stdout);
    else if (code == EXIT_SUCCESS)
        print_jobs(c.body.item);
    free(c.body.item);
    return code;
}

static int watch(const remote *server, const arguments *args) {
    return watch_job(server, args->operand);
}

static int call_job(const remote *server, const char *id, const char *rest, call *c) {
    job_path path;
    fault f;
    if (!path_of_job(id, rest, &path, &f))
        return report_fault(&f, server->as_json);
    c->path = path.text;
    int code = remote_expect(server, c);
    c->path = NULL;
    return code;
}

static int end_job(const remote *server, const char *id, const char *method, const char *rest,
                   const char *done) {
    call c = {.method = method};
    int code = call_job(server, id, rest, &c);
    if (code == EXIT_SUCCESS && server->as_json)
        (void)fputs(c.body.item ? c.body.item : "{}\n", stdout);
    else if (code == EXIT_SUCCESS)
        (void)printf("%s %s\n", id, done);
    free(c.body.item);
    return code;
}

static int cancel(const remote *server, const arguments *args) {
    return end_job(server, args->operand, "POST", "/cancel", "cancelled");
}

static int delete_job(const remote *server, const arguments *args) {
    return end_job(server, args->operand, "DELETE", "", "deleted");
}

static int fetch(const remote *server, const arguments *args) {
    call c = {.method = "GET"};
    int code = call_job(server, args->operand, "/result", &c);
    if (code == EXIT_SUCCESS)
        code = show_result(server, c.body.item);
    free(c.body.item);
    int fetched = code <= EXIT_NOT_CONVERGED ? download_files(server, args->operand, args) : code;
    return fetched == EXIT_SUCCESS ? code : fetched;
}

#define REMOTE_COMMAND(action, name, operand, about, ...)                                          \
    static int run_##action(const arguments *args) {                                               \
        return with_server(args, action);                                                          \
    }                                                                                              \
    static const flag action##_flags[] = {SERVER_FLAG, REMOTE_FLAGS, __VA_ARGS__};                 \
    const command action##_command = {name, operand, about, action##_flags, run_##action}

REMOTE_COMMAND(submit, "submit", "FILE", "Queue a problem on a daemon, and print the job's id.",
               {.name = "priority", .value = "N", .about = "from -1000 to 1000; higher goes first"},
               {.name = "idempotency-key",
                .value = "KEY",
                .about = "submitting again with this key gives the same job"},
               {.name = "wait", .about = "then watch the job to its end"}, STRICT_FLAG, {0});
REMOTE_COMMAND(list, "jobs", NULL, "List your jobs, newest first.",
               {.name = "state",
                .value = "STATE",
                .about = "queued, running, succeeded, failed or cancelled"},
               {.name = "limit", .value = "N", .about = "how many; 50 by default"}, {0});
REMOTE_COMMAND(watch, "watch", "ID", "Follow a job, and print its result.", STRICT_FLAG, {0});
REMOTE_COMMAND(fetch, "fetch", "ID", "Print a finished job's result, and save its field.",
               OUTPUT_FLAGS, STRICT_FLAG, {0});
REMOTE_COMMAND(cancel, "cancel", "ID", "Cancel a job.", {0});
REMOTE_COMMAND(delete_job, "delete", "ID", "Delete a job and all that it holds.", {0});
