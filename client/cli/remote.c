#include "client/cli/remote.h"

#include "client/cli/files.h"
#include "client/cli/interrupt.h"
#include "host/problem/bundle.h"
#include "host/support/text.h"

#include <curl/curl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

bool remote_open(const arguments *args, remote *server, fault *f) {
    *server = (remote){.ca_file = flag_text(args, "ca-file", NULL),
                       .as_json = flag_is_set(args, "json"),
                       .strict = flag_is_set(args, "strict")};
    const char *url = flag_text(args, "server", "http://127.0.0.1:8080");
    size_t length = strlen(url);
    while (length > 0 && url[length - 1] == '/')
        length--;
    text_format(server->url, sizeof server->url, "%s%.*s", strstr(url, "://") ? "" : "http://",
                (int)length, url);
    (void)signal(SIGPIPE, SIG_IGN);
    if (curl_global_init(CURL_GLOBAL_DEFAULT) != CURLE_OK)
        return FAIL(f, FAULT_SYSTEM, "libcurl could not be started.");
    const char *file = flag_text(args, "api-key-file", NULL);
    return read_keys(file, !file, &server->keys, f) &&
           (server->keys.count <= 1 || REFUSE(f, "", "A client's key file must hold one key."));
}

void remote_close(remote *server) {
    free(server->keys.item);
    curl_global_cleanup();
}

typedef struct {
    CURL *easy;
    call *call;
    struct curl_slist *headers;
    curl_mime *form;
    char error[CURL_ERROR_SIZE];
} transfer;

static size_t on_data(char *data, size_t size, size_t count, void *context) {
    transfer *t = context;
    call *c = t->call;
    (void)curl_easy_getinfo(t->easy, CURLINFO_RESPONSE_CODE, &c->status);
    bool taken = c->receive && c->status < 300 ? c->receive(c->context, data, size * count)
                                               : bytes_append(&c->body, data, size * count);
    return taken ? size * count : 0;
}

static int on_tick(void *context, curl_off_t a, curl_off_t b, curl_off_t c, curl_off_t d) {
    (void)context, (void)a, (void)b, (void)c, (void)d;
    return was_interrupted();
}

static bool add_header(transfer *t, const char *line) {
    struct curl_slist *longer = line ? curl_slist_append(t->headers, line) : NULL;
    t->headers = longer ? longer : t->headers;
    return longer || !line;
}

static bool attach(transfer *t, const byte_list *bundle) {
    t->form = curl_mime_init(t->easy);
    bool ok = t->form != NULL;
    bundle_part part;
    for (size_t at = 0, k = 0; ok && bundle_next(bundle, &at, &part); k++) {
        curl_mimepart *field = curl_mime_addpart(t->form);
        ok = field && curl_mime_name(field, k == 0 ? "problem" : "file") == CURLE_OK &&
             (k == 0 || curl_mime_filename(field, part.name) == CURLE_OK) &&
             curl_mime_data(field, part.data, part.length) == CURLE_OK;
    }
    return ok && curl_easy_setopt(t->easy, CURLOPT_MIMEPOST, t->form) == CURLE_OK;
}

static bool prepare(transfer *t, const remote *server) {
    const call *c = t->call;
    char url[sizeof server->url + 256], authorization[sizeof(api_key) + 32];
    text_format(url, sizeof url, "%s%s", server->url, c->path);
    text_format(authorization, sizeof authorization, "Authorization: Bearer %s",
                server->keys.count ? server->keys.item[0].secret : "");
    CURL *e = t->easy;
    return add_header(t, server->keys.count ? authorization : NULL) &&
           add_header(t, c->headers[0]) && add_header(t, c->headers[1]) &&
           (!c->bundle || attach(t, c->bundle)) &&
           !(curl_easy_setopt(e, CURLOPT_URL, url) ||
             curl_easy_setopt(e, CURLOPT_PROTOCOLS_STR, "http,https") ||
             curl_easy_setopt(e, CURLOPT_NOSIGNAL, 1L) ||
             curl_easy_setopt(e, CURLOPT_CONNECTTIMEOUT, 15L) ||
             curl_easy_setopt(e, CURLOPT_TCP_KEEPALIVE, 1L) ||
             curl_easy_setopt(e, CURLOPT_CUSTOMREQUEST, c->method) ||
             curl_easy_setopt(e, CURLOPT_HTTPHEADER, t->headers) ||
             curl_easy_setopt(e, CURLOPT_ERRORBUFFER, t->error) ||
             curl_easy_setopt(e, CURLOPT_WRITEFUNCTION, on_data) ||
             curl_easy_setopt(e, CURLOPT_WRITEDATA, t) ||
             curl_easy_setopt(e, CURLOPT_XFERINFOFUNCTION, on_tick) ||
             curl_easy_setopt(e, CURLOPT_NOPROGRESS, 0L) ||
             (server->ca_file && curl_easy_setopt(e, CURLOPT_CAINFO, server->ca_file)));
}

/* A body that ends only with its connection, as some proxies send it, may have been cut anywhere.
 */
static bool is_delimited(CURL *easy) {
    curl_off_t length = -1;
    long version = 0;
    struct curl_header *coding = NULL;
    (void)curl_easy_getinfo(easy, CURLINFO_CONTENT_LENGTH_DOWNLOAD_T, &length);
    (void)curl_easy_getinfo(easy, CURLINFO_HTTP_VERSION, &version);
    return length >= 0 || version >= CURL_HTTP_VERSION_2_0 ||
           curl_easy_header(easy, "Transfer-Encoding", 0, CURLH_HEADER, -1, &coding) == CURLHE_OK;
}

bool remote_call(const remote *server, call *c, fault *f) {
    transfer t = {.easy = curl_easy_init(), .call = c};
    c->status = 0;
    c->body.count = 0;
    CURLcode code = t.easy && prepare(&t, server) ? curl_easy_perform(t.easy) : CURLE_OUT_OF_MEMORY;
    if (t.easy)
        (void)curl_easy_getinfo(t.easy, CURLINFO_RESPONSE_CODE, &c->status);
    const bool is_doubtful =
        code == CURLE_OK && c->is_file && c->status == 200 && !is_delimited(t.easy);
    curl_easy_cleanup(t.easy);
    curl_mime_free(t.form);
    curl_slist_free_all(t.headers);
    if (was_interrupted())
        return FAIL(f, FAULT_SYSTEM, "Interrupted.");
    if (code == CURLE_PARTIAL_FILE && c->is_file)
        return FAIL(f, FAULT_SYSTEM, "The download was cut short: %s.", t.error);
    if (is_doubtful)
        return FAIL(f, FAULT_SYSTEM,
                    "The download came with no length, so it may have been cut short. A proxy must "
                    "pass Content-Length on.");
    bool misspelt = code == CURLE_UNSUPPORTED_PROTOCOL || code == CURLE_URL_MALFORMAT;
    return code == CURLE_OK ||
           FAIL(f, misspelt ? FAULT_BAD_PROBLEM : FAULT_SYSTEM, "No answer from the server: %s.",
                *t.error ? t.error : curl_easy_strerror(code));
}

int report_remote_error(const remote *server, long status, const char *error_json) {
    cJSON *error = cJSON_Parse(error_json ? error_json : "");
    const char *detail = cJSON_GetStringValue(cJSON_GetObjectItem(error, "detail"));
    const char *pointer = cJSON_GetStringValue(cJSON_GetObjectItem(error, "pointer"));
    fault f;
    if (detail)
        fault_set(&f, FAULT_SYSTEM, pointer ? pointer : "", "%s", detail);
    else
        fault_set(&f, FAULT_SYSTEM, "", "The server answered %ld, and not as krytherm does.",
                  status);
    if (!detail || !server->as_json || !print_json(cJSON_PrintUnformatted(error)))
        (void)report_fault(&f, server->as_json);
    cJSON_Delete(error);
    bool mistake = status == 400 || status == 404 || status == 413 || status == 422;
    return detail && mistake ? EXIT_BAD_INPUT : EXIT_FAILED;
}

int remote_expect(const remote *server, call *c) {
    fault f;
    if (!remote_call(server, c, &f))
        return report_fault(&f, server->as_json);
    return c->status < 300 ? EXIT_SUCCESS : report_remote_error(server, c->status, c->body.item);
}

bool path_of_job(const char *id, const char *rest, job_path *path, fault *f) {
    text_format(path->text, sizeof path->text, "/v1/jobs/%s%s", id, rest);
    return (*id && strlen(id) <= 64 && !id[strspn(id, "0123456789abcdef")]) ||
           REFUSE(f, "", "\"%s\" is no job's id. krytherm jobs lists them.", excerpt_of(id).text);
}
