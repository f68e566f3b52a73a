/* GET /metrics, in Prometheus's text format. */
#include "host/support/text.h"
#include "host/version.h"
#include "server/http/routes.h"

#include <stdio.h>
#include <stdlib.h>

static const double bucket_seconds[DURATION_BUCKETS] = {0.001, 0.01, 0.1,  1,
                                                        10,    100,  1000, INFINITY};

void tally_request(const request *r, double seconds) {
    route_tally *tally = &r->service->tallies[r->route ? r->route - routes : MOST_ROUTES - 1];
    tally->answers[r->status < STATUS_CODES ? r->status : 0]++;
    tally->microseconds += (long)(1e6 * seconds);
    for (int k = DURATION_BUCKETS - 1; k >= 0 && seconds <= bucket_seconds[k]; k--)
        tally->within[k]++;
}

static void family(FILE *out, const char *name, const char *type, const char *help) {
    (void)fprintf(out, "# HELP krytherm_%s %s\n# TYPE krytherm_%s %s\n", name, help, name, type);
}

static void gauge(FILE *out, const char *name, const char *help, long value) {
    family(out, name, "gauge", help);
    (void)fprintf(out, "krytherm_%s %ld\n", name, value);
}

static void write_solves(FILE *out, station *jobs) {
    static const char *const endings[] = {"result", "error", "cancelled", "crash"};
    const pool_load load = pool_load_now(jobs->pool);
    gauge(out, "jobs_queued", "Stored jobs that wait, on all machines.", jobs->queued);
    gauge(out, "jobs_running", "Stored jobs that run, on all machines.", jobs->running);
    gauge(out, "store_up", "Whether the job store can take jobs.", jobs->store_works);
    gauge(out, "workers", "This daemon's workers.", load.workers);
    gauge(out, "workers_busy", "Those that are solving.", load.running);
    gauge(out, "solves_waiting", "Calls of /v1/solve that wait for a worker.", load.waiting);
    gauge(out, "gpus", "This machine's GPUs.", jobs->gpu.count);
    const card_report cards = pool_cards(jobs->pool);
    gauge(out, "gpus_failing", "Those whose latest solve met a failure.", cards.failing);
    family(out, "gpu_solves_total", "counter", "Solves that were handed to a GPU's worker.");
    (void)fprintf(out, "krytherm_gpu_solves_total %ld\n", cards.solves);
    family(out, "gpu_failures_total", "counter", "Those after which that worker was replaced.");
    (void)fprintf(out, "krytherm_gpu_failures_total %ld\n", cards.failures);
    family(out, "solves_total", "counter", "Solves and attempts at jobs, by how they ended.");
    for (int k = 0; k <= ENDED_BY_CRASH; k++)
        (void)fprintf(out, "krytherm_solves_total{ending=\"%s\"} %ld\n", endings[k],
                      load.endings[k]);
    family(out, "solve_seconds_total", "counter", "The time that they took.");
    (void)fprintf(out, "krytherm_solve_seconds_total %.6f\n", load.busy_seconds);
}

static void write_counts(FILE *out, const char *labels, const route_tally *tally) {
    for (int status = 0; status < STATUS_CODES; status++)
        if (tally->answers[status] > 0)
            (void)fprintf(out, "krytherm_http_requests_total{%s,status=\"%d\"} %ld\n", labels,
                          status, (long)tally->answers[status]);
}

static void write_durations(FILE *out, const char *labels, const route_tally *tally) {
    static const char name[] = "krytherm_http_request_seconds";
    long count = 0;
    for (int k = 0; k < DURATION_BUCKETS; k++) {
        count = tally->within[k];
        (void)fprintf(out, "%s_bucket{%s,le=\"%s\"} %ld\n", name, labels,
                      isinf(bucket_seconds[k]) ? "+Inf" : numeral_of(bucket_seconds[k]).text,
                      count);
    }
    (void)fprintf(out, "%s_sum{%s} %.6f\n%s_count{%s} %ld\n", name, labels,
                  1e-6 * (double)tally->microseconds, name, labels, count);
}

static void for_used_routes(FILE *out, const service *s,
                            void (*write)(FILE *, const char *, const route_tally *)) {
    for (int k = 0; k < MOST_ROUTES; k++) {
        if (s->tallies[k].within[DURATION_BUCKETS - 1] == 0)
            continue;
        const route *row =
            k < MOST_ROUTES - 1 ? &routes[k] : &(route){.method = "other", .path = "other"};
        char labels[96];
        (void)snprintf(labels, sizeof labels, "method=\"%s\",route=\"%s\"", row->method, row->path);
        write(out, labels, &s->tallies[k]);
    }
}

handled handle_metrics(request *r) {
    const service *s = r->service;
    byte_list page = {0};
    FILE *out = open_memstream(&page.item, &page.count);
    if (!out)
        return MHD_NO;
    family(out, "build_info", "gauge", "The version.");
    (void)fputs("krytherm_build_info{version=\"" KRYTHERM_VERSION "\"} 1\n", out);
    write_solves(out, s->jobs);
    gauge(out, "http_connections", "Open connections.", s->connections.count);
    gauge(out, "http_streams", "Open streams, downloads and waiting solves.", s->streams);
    family(out, "http_requests_total", "counter", "Requests. Status 0 is one left unanswered.");
    for_used_routes(out, s, write_counts);
    family(out, "http_request_seconds", "histogram", "The time from headers to the last byte.");
    for_used_routes(out, s, write_durations);
    if (fclose(out) == 0)
        return reply_bytes(r, MHD_HTTP_OK, "text/plain; version=0.0.4; charset=utf-8", &page);
    free(page.item);
    return MHD_NO;
}
