#include "server/store/queue.h"

#include "host/support/clock.h"
#include "host/support/json.h"
#include "host/support/text.h"
#include "server/store/internal.h"
#include "server/store/room.h"
#include "server/support/problem_details.h"

#include <stdlib.h>

static db_value lease(const store *s) {
    return integer((int64_t)(1e3 * s->options.lease_seconds));
}

void claim_free(claim *held) {
    free(held->bundle.item);
    free(held->events.item);
    *held = (claim){0};
}

static int64_t count_lines(const char *lines, size_t length) {
    int64_t count = 0;
    for (size_t k = 0; k < length; k++)
        count += lines[k] == '\n';
    return count;
}

/* Returns the job's new count of events. */
static int64_t add_events(db *c, int64_t job, int64_t stored, const char *lines, size_t length) {
    int64_t last = stored + count_lines(lines, length);
    if (last == stored)
        return last;
    (void)SQL(c, "INSERT INTO krytherm_events VALUES ($1, $2, $3)", integer(job), integer(last),
              blob(lines, length));
    (void)SQL(c, "UPDATE krytherm_jobs SET events = $2 WHERE number = $1", integer(job),
              integer(last));
    return last;
}

static void mark_attempt(db *c, claim *held, const char *reason) {
    bool failed = false;
    json root = json_start(&failed);
    json_text(root, "event", "attempt");
    json_number(root, "attempt", (double)held->attempt);
    json_text(root, "reason", reason);
    char *line = json_finish(root);
    if (!line) {
        db_out_of_memory(c);
        return;
    }
    size_t length = strlen(line);
    line[length] = '\n';
    held->events_stored = add_events(c, held->number, held->events_stored, line, length + 1);
    free(line);
}

/* The owners are found by skipping through an index, as there are few of them and many jobs. */
static size_t select_owners_in_turn(db *c, const char *last_served) {
    return SQL(c,
               "WITH RECURSIVE owners(who) AS (SELECT min(owner) FROM krytherm_jobs UNION ALL"
               "  SELECT (SELECT min(owner) FROM krytherm_jobs WHERE owner > who) FROM owners"
               "  WHERE who IS NOT NULL)"
               " SELECT who, (SELECT count(*) FROM krytherm_jobs"
               "  WHERE owner = who AND state = 'running') AS running FROM owners"
               " WHERE (SELECT number FROM krytherm_jobs WHERE owner = who AND state = 'queued'"
               "  ORDER BY number LIMIT 1) IS NOT NULL"
               " ORDER BY who IN (SELECT owner || '' FROM krytherm_jobs"
               "  WHERE state = 'queued' AND priority > 1000) DESC, running, who <= $1, who",
               text(last_served));
}
_Static_assert(HIGHEST_PRIORITY == 1000, "a partial index serves only a query with constants");

/* Locks the job. The || keeps the planner to the queue's index, which needs no sorting. */
static bool select_first_job(db *c, const worker_offer *offer, const char *owner) {
    return SQL(
        c,
        "SELECT number, memory FROM krytherm_jobs WHERE state = 'queued' AND owner || '' = $1"
        " AND needs_gpu <= $2 AND memory <= $3"
        " ORDER BY priority DESC, number LIMIT 1 FOR UPDATE SKIP LOCKED",
        text(owner), integer(offer->has_gpu), integer((int64_t)offer->memory));
}

/* Sets the number, the memory and the owner. */
static bool choose_job(db *c, const claim_terms *terms, claim *held) {
    owner_counts owners = {0};
    const size_t rows = select_owners_in_turn(c, terms->last_served);
    for (size_t row = 0; row < rows; row++) {
        const char *owner = db_text(c, row, 0);
        const bool is_passed_over = terms->runs_here && (db_integer(c, row, 1) > 0 ||
                                                         terms->runs_here(terms->context, owner));
        if (!is_passed_over && !owner_counts_add(&owners, owner))
            db_out_of_memory(c);
    }
    for (size_t k = 0; k < owners.count && !held->number; k++)
        if (select_first_job(c, &terms->offer, owners.item[k].owner)) {
            *held = (claim){.number = db_integer(c, 0, 0), .memory = (double)db_integer(c, 0, 1)};
            text_format(held->owner, sizeof held->owner, "%s", owners.item[k].owner);
        }
    free(owners.item);
    if (held->memory > terms->free_memory)
        *held = (claim){0};
    return held->number != 0;
}

#define DISK_IS_FULL(f) FAIL(f, FAULT_FULL, "The job store's disk is full.")

bool store_claim(store *s, const claim_terms *terms, claim *held, fault *f) {
    *held = (claim){0};
    if (!store_has_room(s, 0, ROOM_FOR_RESULT))
        return DISK_IS_FULL(f);
    visit v;
    db *c = begin_visit(s, &v, DB_WRITE_UNSYNCED);
    if (choose_job(c, terms, held) &&
        SQL(c,
            "UPDATE krytherm_jobs SET state = 'running', attempts = attempts + 1, worker = $1,"
            " started = krytherm_now(), lease_ends = krytherm_now() + $2 WHERE number = $3"
            " RETURNING id, attempts, time_limit, events, last_loss",
            text(terms->offer.name), lease(s), integer(held->number))) {
        text_format(held->id.text, sizeof held->id.text, "%s", db_text(c, 0, 0));
        held->attempt = db_integer(c, 0, 1);
        held->time_limit = 1e-3 * (double)db_integer(c, 0, 2);
        held->events_stored = db_integer(c, 0, 3);
        if (held->attempt > 1)
            mark_attempt(c, held, db_text(c, 0, 4));
        pieces_read(c, held->number, "bundle", &held->bundle);
        v.job_news = held->id;
    }
    if (end_visit(&v, f))
        return true;
    claim_free(held);
    return false;
}

#define STILL_HELD "number = $1 AND attempts = $2 AND state = 'running'"

bool store_check(store *s, claim *held, fault *f) {
    visit v;
    bool found = SQL(begin_reading(s, &v), "SELECT 1 FROM krytherm_jobs WHERE " STILL_HELD,
                     integer(held->number), integer(held->attempt));
    bool ok = end_visit(&v, f);
    held->fenced_off |= ok && !found;
    return ok;
}

/* Locks the job if it is still this attempt's, extends the lease and stores the events. Returns
 * their new count, or -1. */
static int64_t hold_on(visit *v, claim *held, bool with_events) {
    db *c = v->c;
    if (!SQL(c,
             "UPDATE krytherm_jobs SET lease_ends = krytherm_now() + $3 WHERE " STILL_HELD
             " RETURNING events",
             integer(held->number), integer(held->attempt), lease(v->store))) {
        held->fenced_off |= !c->failed;
        return -1;
    }
    int64_t stored = db_integer(c, 0, 0);
    size_t at = 0;
    for (int64_t seen = held->events_stored; seen < stored && at < held->events.count; at++)
        seen += held->events.item[at] == '\n'; /* stored by a commit whose answer was lost */
    if (!with_events || at == held->events.count)
        return stored;
    v->job_news = held->id;
    return add_events(c, held->number, stored, held->events.item + at, held->events.count - at);
}

bool store_renew(store *s, claim *held, fault *f) {
    const bool room = store_has_room(s, held->events.count, ROOM_FOR_JOB);
    visit v;
    (void)begin_writing(s, &v);
    int64_t stored = hold_on(&v, held, room);
    if (!end_visit(&v, f))
        return false;
    if (room) {
        held->events_stored = stored;
        held->events.count = 0;
    }
    return true;
}

static void set_failed(db *c, int64_t job, const char *error) {
    (void)SQL(c,
              "UPDATE krytherm_jobs SET state = 'failed', error = $2, finished = krytherm_now()"
              " WHERE number = $1",
              integer(job), text(error));
}

static void requeue(visit *v, int64_t job, bool lost, const char *cause) {
    db *c = v->c;
    (void)SQL(c,
              "UPDATE krytherm_jobs SET state = 'queued', losses = losses + $2, last_loss = $3"
              " WHERE number = $1 RETURNING losses",
              integer(job), integer(lost), text(cause));
    int64_t losses = db_integer(c, 0, 0);
    v->queue_news = true;
    if (!lost || losses < v->store->options.most_attempts)
        return;
    char detail[256];
    text_format(detail, sizeof detail, "The job was given up after %d attempt%s: %s.", (int)losses,
                losses == 1 ? "" : "s", cause);
    char *error = error_to_json(500, "Worker lost", detail, NULL);
    if (!error)
        db_out_of_memory(c);
    set_failed(c, job, error);
    free(error);
}

static bool finish(store *s, claim *held, attempt_end end, bool with_events, fault *f) {
    visit v;
    db *c = begin_writing(s, &v);
    if (hold_on(&v, held, with_events) < 0)
        return end_visit(&v, f);
    v.job_news = held->id;
    if (end.how == ATTEMPT_SOLVED) {
        pieces_write(c, held->number, "result", end.answer);
        pieces_write(c, held->number, "headline",
                     &(byte_list){.item = (char *)end.headline, .count = strlen(end.headline)});
        pieces_write_file(c, held->number, "field", end.field_file, end.field_length);
        (void)SQL(c,
                  "UPDATE krytherm_jobs SET state = 'succeeded', converged = $2,"
                  " finished = krytherm_now() WHERE number = $1",
                  integer(held->number), integer(end.converged));
    } else if (end.how == ATTEMPT_FAILED) {
        set_failed(c, held->number, end.answer->item);
    } else {
        requeue(&v, held->number, end.how == ATTEMPT_LOST, end.cause);
    }
    return end_visit(&v, f);
}

bool store_is_too_small(store *s, size_t bytes) {
    return !store_has_room(s, bytes, ROOM_FOR_RESULT) && store_has_room(s, 0, ROOM_FOR_JOB);
}

/* However full the disk is, an attempt with no result must be able to end. */
bool store_finish(store *s, claim *held, attempt_end end, fault *f) {
    if (end.how == ATTEMPT_SOLVED) {
        const size_t bytes = held->events.count + end.answer->count + end.field_length;
        const bool ok = (store_has_room(s, bytes, ROOM_FOR_RESULT) || DISK_IS_FULL(f)) &&
                        finish(s, held, end, true, f);
        checkpoint_if_nearly_full(s);
        return ok;
    }
    const bool room = store_has_room(s, held->events.count, ROOM_FOR_RESULT);
    while (!finish(s, held, end, room, f))
        if (!drop_ballast(s, f))
            return false;
    return true;
}

#define LAPSED "FROM krytherm_jobs WHERE state = 'running' AND lease_ends < krytherm_now() + $1"

void requeue_lapsed(visit *v, int64_t margin, const char *cause) {
    while (SQL(v->c, "SELECT number " LAPSED " LIMIT 1 FOR UPDATE SKIP LOCKED", integer(margin)))
        requeue(v, db_integer(v->c, 0, 0), true, cause);
}

#define EXPIRED "FROM krytherm_jobs WHERE finished < krytherm_now() - $1"

static bool clear_out(store *s, bool lapsed, const db_value *age, fault *f) {
    visit v;
    db *c = begin_writing(s, &v);
    if (lapsed)
        requeue_lapsed(&v, 0, "its worker went silent for longer than the lease");
    for (int k = 0;
         age && k < 200 && SQL(c, "SELECT number " EXPIRED " LIMIT 1 FOR UPDATE SKIP LOCKED", *age);
         k++)
        delete_job(c, db_integer(c, 0, 0));
    return end_visit(&v, f);
}

bool store_tidy(store *s, double retention, queue_census *census, fault *f) {
    const db_value age = integer((int64_t)(1e3 * retention));
    visit v;
    db *c = begin_reading(s, &v);
    (void)PLAIN_SQL(c, "SELECT (SELECT count(*) FROM krytherm_jobs WHERE state = 'queued'),"
                       " (SELECT count(*) FROM krytherm_jobs WHERE state = 'running')");
    *census = (queue_census){db_integer(c, 0, 0), db_integer(c, 0, 1)};
    /* While the store was out of reach, nobody could renew a lease. */
    bool calm = s->troubled_at == 0 || clock_seconds() - s->troubled_at > s->options.lease_seconds;
    bool lapsed = calm && SQL(c, "SELECT 1 " LAPSED " LIMIT 1", integer(0)) && !visit_is_slow(&v);
    bool expired = retention > 0 && SQL(c, "SELECT 1 " EXPIRED " LIMIT 1", age);
    if (!end_visit(&v, f))
        return false;
    tend_disk(s);
    while ((lapsed || expired) && !clear_out(s, lapsed, expired ? &age : NULL, f))
        if (!drop_ballast(s, f))
            return false;
    return true;
}

bool store_takes_jobs(store *s, fault *f) {
    const double full_seconds = 5; /* a shared disk shows its state only by refusing a write */
    if (!store_has_room(s, 0, ROOM_FOR_JOB) ||
        (s->full_at > 0 && clock_seconds() - s->full_at < full_seconds))
        return DISK_IS_FULL(f);
    visit v;
    const bool is_read_only = PLAIN_SQL(begin_reading(s, &v), s->driver->is_read_only);
    return end_visit(&v, f) &&
           (!is_read_only || FAIL(f, FAULT_STORE, "The job store is read-only, as a standby is."));
}

bool store_announce(store *s, const worker_offer *offer, fault *f) {
    visit v;
    db *c = begin_visit(s, &v, DB_WRITE_UNSYNCED);
    (void)PLAIN_SQL(c,
                    "DELETE FROM krytherm_workers WHERE name IN (SELECT name FROM krytherm_workers"
                    " WHERE lease_ends < krytherm_now() FOR UPDATE SKIP LOCKED)");
    (void)SQL(c,
              "INSERT INTO krytherm_workers VALUES ($1, $2, $3, krytherm_now() + $4)"
              " ON CONFLICT (name) DO UPDATE SET has_gpu = $2, memory = $3,"
              " lease_ends = krytherm_now() + $4",
              text(offer->name), integer(offer->has_gpu), integer((int64_t)offer->memory),
              lease(s));
    return end_visit(&v, f);
}

bool store_withdraw(store *s, const worker_offer *offer, fault *f) {
    visit v;
    (void)SQL(begin_visit(s, &v, DB_WRITE_UNSYNCED), "DELETE FROM krytherm_workers WHERE name = $1",
              text(offer->name));
    return end_visit(&v, f);
}
