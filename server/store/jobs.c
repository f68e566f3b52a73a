#include "server/store/jobs.h"

#include "host/support/text.h"
#include "server/store/internal.h"
#include "server/store/room.h"
#include "server/support/problem_details.h"
#include "server/support/shares.h"

#include <math.h>
#include <stdlib.h>
#include <sys/random.h>

#define SELECT_JOB                                                                                 \
    "SELECT number, id, state, name, model, worker, error, priority, memory, attempts, events,"    \
    " created, started, finished, needs_gpu, converged,"                                           \
    " CASE WHEN state = 'queued' AND NOT EXISTS (SELECT 1 FROM krytherm_workers w"                 \
    "  WHERE w.has_gpu >= needs_gpu AND w.memory >= krytherm_jobs.memory"                          \
    "  AND w.lease_ends > krytherm_now()) THEN 1 ELSE 0 END,"                                      \
    " (SELECT data FROM krytherm_pieces WHERE job = number AND kind = 'headline'"                  \
    "  AND position = 0) FROM krytherm_jobs "

static void take_job(const db *c, size_t row, job *j) {
    j->number = db_integer(c, row, 0);
    text_format(j->id.text, sizeof j->id.text, "%s", db_text(c, row, 1));
    text_format(j->state, sizeof j->state, "%s", db_text(c, row, 2));
    text_format(j->name, sizeof j->name, "%s", db_text(c, row, 3));
    text_format(j->model, sizeof j->model, "%s", db_text(c, row, 4));
    text_format(j->worker, sizeof j->worker, "%s", db_text(c, row, 5));
    copy_error_with_type(j->error, sizeof j->error, db_text(c, row, 6));
    int64_t *const numbers[] = {&j->priority, &j->memory,  &j->attempts, &j->events,
                                &j->created,  &j->started, &j->finished};
    for (size_t k = 0; k < sizeof numbers / sizeof *numbers; k++)
        *numbers[k] = db_integer(c, row, 7 + k);
    j->needs_gpu = db_integer(c, row, 14);
    j->converged = db_integer(c, row, 15);
    text_format(j->headline, sizeof j->headline, "%s", db_text(c, row, 17));
    j->lacks_worker = db_integer(c, row, 16);
}

static void reread(db *c, int64_t number, job *j) {
    (void)SQL(c, SELECT_JOB "WHERE number = $1", integer(number));
    take_job(c, 0, j);
}

static job_id new_id(db *c) {
    unsigned long long bits[2] = {0, 0};
    job_id id;
    if (getrandom(bits, sizeof bits, 0) != sizeof bits)
        db_fail(c, FAULT_SYSTEM, "No random bytes could be had for the job's id.");
    text_format(id.text, sizeof id.text, "%016llx%016llx", bits[0], bits[1]);
    return id;
}

static bool find_earlier(db *c, const submission *wanted, admission *verdict, job *j) {
    if (!wanted->idempotency_key || !SQL(c, SELECT_JOB "WHERE owner = $1 AND idempotency_key = $2",
                                         text(wanted->owner), text(wanted->idempotency_key)))
        return false;
    take_job(c, 0, j);
    byte_list earlier = {0};
    pieces_read(c, j->number, "bundle", &earlier);
    bool same = earlier.item && earlier.count == wanted->bundle->count &&
                memcmp(earlier.item, wanted->bundle->item, earlier.count) == 0;
    *verdict = same ? SUBMITTED_BEFORE : KEY_REUSED;
    free(earlier.item);
    return true;
}

static void insert(visit *v, const submission *wanted, admission *verdict, job *j) {
    db *c = v->c;
    job_id id = new_id(c);
    if (!SQL(c,
             "INSERT INTO krytherm_jobs (id, owner, idempotency_key, name, model, priority,"
             " needs_gpu, memory, time_limit, state, created)"
             " VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, 'queued', krytherm_now())"
             " ON CONFLICT (owner, idempotency_key) DO NOTHING RETURNING number",
             text(id.text), text(wanted->owner), text(wanted->idempotency_key), text(wanted->name),
             text(wanted->model), integer(wanted->priority), integer(wanted->needs_gpu),
             integer((int64_t)wanted->memory), integer((int64_t)ceil(1e3 * wanted->time_limit)))) {
        /* Another server has just taken the same key. */
        if (!find_earlier(c, wanted, verdict, j))
            db_fail(c, FAULT_STORE, "A job with this Idempotency-Key is being deleted.");
        return;
    }
    int64_t number = db_integer(c, 0, 0);
    pieces_write(c, number, "bundle", wanted->bundle);
    reread(c, number, j);
    *verdict = SUBMITTED;
    v->queue_news = true;
}

/* Solves that clients wait for have a limit of their own. */
static bool queue_has_room(db *c, const submission *wanted) {
    (void)PLAIN_SQL(c, "SELECT count(*) FROM krytherm_jobs WHERE state = 'queued'");
    const long total = db_integer(c, 0, 0);
    if (total < wanted->most_queued || wanted->priority == WAITING_PRIORITY)
        return true;
    (void)SQL(c,
              "SELECT count(DISTINCT owner), count(*) FILTER (WHERE owner = $1)"
              " FROM krytherm_jobs WHERE state = 'queued'",
              text(wanted->owner));
    return is_within_share(wanted->most_queued, total, db_integer(c, 0, 0), db_integer(c, 0, 1));
}

bool store_submit(store *s, const submission *wanted, admission *verdict, job *j, fault *f) {
    const bool room = store_has_room(s, wanted->bundle->count, ROOM_FOR_JOB);
    visit v;
    db *c = begin_writing(s, &v);
    *verdict = QUEUE_FULL;
    if (!find_earlier(c, wanted, verdict, j) && room && queue_has_room(c, wanted))
        insert(&v, wanted, verdict, j);
    return end_visit(&v, f) &&
           (room || *verdict != QUEUE_FULL ||
            FAIL(f, FAULT_FULL,
                 "The job store's disk is full, so the job was not accepted. Delete old "
                 "jobs, or make room."));
}

bool store_find(store *s, const char *owner, const char *id, job *j, fault *f) {
    j->number = 0;
    if (strspn(id, "0123456789abcdef") != sizeof(job_id) - 1 || id[sizeof(job_id) - 1])
        return true;
    visit v;
    db *c = begin_reading(s, &v);
    (void)SQL(c, SELECT_JOB "WHERE id = $1 AND owner = $2", text(id), text(owner));
    take_job(c, 0, j);
    return end_visit(&v, f);
}

/* The two databases share no function that finds a text, but both can take one out. */
#define SEARCHED "lower(coalesce(name, '') || ' ' || replace(model, '_', ' ') || ' ' || id)"
#define PAGE_OF_JOBS                                                                               \
    "owner = $1 AND number < $2 AND ($4 = '' OR replace(" SEARCHED ", lower($4), '') <> " SEARCHED \
    ") ORDER BY number DESC LIMIT $3"

bool store_list(store *s, job_filter filter, void (*show)(void *context, const job *j),
                void *context, fault *f) {
    visit v;
    db *c = begin_reading(s, &v);
    size_t rows = filter.state
                      ? SQL(c, SELECT_JOB "WHERE state = $5 AND " PAGE_OF_JOBS, text(filter.owner),
                            integer(filter.before), integer(filter.limit), text(filter.search),
                            text(filter.state))
                      : SQL(c, SELECT_JOB "WHERE " PAGE_OF_JOBS, text(filter.owner),
                            integer(filter.before), integer(filter.limit), text(filter.search));
    for (size_t row = 0; row < rows; row++) {
        job j;
        take_job(c, row, &j);
        show(context, &j);
    }
    return end_visit(&v, f);
}

static bool cancel(store *s, int64_t number, job_id id, job *j, fault *f) {
    static const char error[] =
        "{\"type\":\"urn:krytherm:error:cancelled\",\"title\":\"Cancelled\","
        "\"status\":409,\"detail\":\"The job was cancelled.\"}";
    visit v;
    db *c = begin_writing(s, &v);
    (void)SQL(c,
              "UPDATE krytherm_jobs SET state = 'cancelled', error = $2, finished = krytherm_now()"
              " WHERE number = $1 AND finished IS NULL",
              integer(number), text(error));
    v.job_news = id;
    reread(c, number, j);
    return end_visit(&v, f);
}

/* The worker of a job that is cancelled or deleted finds its attempt fenced off, and stops. */
bool store_cancel(store *s, job *j, fault *f) {
    const int64_t number = j->number;
    const job_id id = j->id;
    while (!cancel(s, number, id, j, f))
        if (!drop_ballast(s, f))
            return false;
    return true;
}

bool store_delete(store *s, const job *j, fault *f) {
    do {
        visit v;
        delete_job(begin_writing(s, &v), j->number);
        v.job_news = j->id;
        if (end_visit(&v, f)) {
            (void)store_has_room(s, 0, ROOM_FOR_JOB); /* on a full disk, this frees its room now */
            return true;
        }
    } while (drop_ballast(s, f));
    return false;
}

bool store_length(store *s, const job *j, const char *kind, size_t *length, fault *f) {
    visit v;
    *length = pieces_length(begin_reading(s, &v), j->number, kind);
    return end_visit(&v, f);
}

/* A visit for each piece, so that a long read keeps no connection from others. */
bool store_read(store *s, const job *j, const char *kind, size_t first, size_t length,
                byte_list *data, fault *f) {
    data->count = 0;
    for (bool more = true; more && data->count < length;) {
        visit v;
        more = pieces_read_on(begin_reading(s, &v), j->number, kind, first, length, data);
        if (!end_visit(&v, f))
            return false;
    }
    return true;
}

/* The start of the last `wanted` lines, or of all when there are fewer. */
static const char *last_lines(const char *lines, const char *end, int64_t wanted) {
    const char *start = end;
    for (; wanted > 0 && start > lines; wanted--) {
        const char *newline = memrchr(lines, '\n', (size_t)(start - 1 - lines));
        start = newline ? newline + 1 : lines;
    }
    return start;
}

bool store_read_events(store *s, const job *j, int64_t *after, byte_list *lines, fault *f) {
    visit v;
    db *c = begin_reading(s, &v);
    size_t rows = SQL(c,
                      "SELECT last, lines FROM krytherm_events WHERE job = $1 AND last > $2"
                      " AND last <= 4096 + (SELECT min(last) FROM krytherm_events"
                      "  WHERE job = $1 AND last > $2) ORDER BY last",
                      integer(j->number), integer(*after));
    for (size_t row = 0; row < rows && !c->failed; row++) {
        const char *run = db_text(c, row, 1), *end = run + db_length(c, row, 1);
        const char *start = last_lines(run, end, db_integer(c, row, 0) - *after);
        if (bytes_append(lines, start, (size_t)(end - start)))
            *after = db_integer(c, row, 0);
        else
            db_out_of_memory(c);
    }
    return end_visit(&v, f);
}

bool store_has_worker_for(store *s, const job *j, bool *found, fault *f) {
    visit v;
    *found = SQL(begin_reading(s, &v),
                 "SELECT 1 FROM krytherm_workers WHERE has_gpu >= $1 AND memory >= $2"
                 " AND lease_ends > krytherm_now() LIMIT 1",
                 integer(j->needs_gpu), integer(j->memory));
    return end_visit(&v, f);
}
