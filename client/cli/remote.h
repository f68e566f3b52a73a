/* Calls to a daemon, over libcurl. */
#pragma once

#include "client/cli/command.h"
#include "server/http/keys.h"

#include <cjson/cJSON.h>

#define REMOTE_FLAGS                                                                               \
    {"api-key-file", "FILE", "holds the API key, unless KRYTHERM_API_KEY does", true},             \
        {"ca-file", "FILE", "the certificate to trust, for https", true}, {                        \
        "json", NULL, "print the answer, or the error, as JSON", false                             \
    }
#define SERVER_FLAG                                                                                \
    { "server", "URL", "the daemon; http://127.0.0.1:8080 by default", true }

typedef struct {
    char url[1024];
    const char *ca_file;
    key_list keys;
    bool as_json, strict;
} remote;

/* Close it whatever the outcome. */
bool remote_open(const arguments *args, remote *server, fault *f);
void remote_close(remote *server);

typedef struct {
    const char *method, *path;
    const byte_list *bundle; /* to upload */
    const char *headers[2];
    /* Takes the body of a good answer piece by piece; false breaks off. NULL keeps it in `body`. */
    bool (*receive)(void *context, const char *data, size_t length);
    void *context;
    bool is_file; /* whose content cannot show that it is whole */

    long status;
    byte_list body; /* to be freed */
} call;

/* False when no whole answer came. An answer with an error's status is true. */
bool remote_call(const remote *server, call *c, fault *f);

/* Makes the call, and reports whatever goes wrong. Returns the exit code. */
int remote_expect(const remote *server, call *c);

/* Prints an error object, and returns its exit code. */
int report_remote_error(const remote *server, long status, const char *error_json);

/* "/v1/jobs/ID" and then `rest`. False for an id that could not be one. */
typedef struct {
    char text[160];
} job_path;
bool path_of_job(const char *id, const char *rest, job_path *path, fault *f);
