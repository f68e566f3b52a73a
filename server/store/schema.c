/* The tables, as a list of migrations. A released migration never changes: add one at the end. */
#include "host/support/text.h"
#include "server/store/internal.h"

/* Times are milliseconds since 1970 on the store's clock. `attempts` is the fencing number: only
 * the holder of the latest attempt may write for a running job. `events` counts the lines in
 * krytherm_events, which holds them in runs that end at `last`. */
#define FIRST_TABLES(SERIAL, BYTES)                                                                \
    "CREATE TABLE krytherm_jobs ("                                                                 \
    " number " SERIAL ", id TEXT NOT NULL UNIQUE, owner TEXT NOT NULL, idempotency_key TEXT,"      \
    " name TEXT, model TEXT NOT NULL, priority BIGINT NOT NULL, needs_gpu BIGINT NOT NULL,"        \
    " memory BIGINT NOT NULL, time_limit BIGINT NOT NULL, state TEXT NOT NULL,"                    \
    " converged BIGINT, error TEXT, attempts BIGINT NOT NULL DEFAULT 0,"                           \
    " losses BIGINT NOT NULL DEFAULT 0, last_loss TEXT, worker TEXT, lease_ends BIGINT,"           \
    " events BIGINT NOT NULL DEFAULT 0, created BIGINT NOT NULL, started BIGINT,"                  \
    " finished BIGINT, UNIQUE (owner, idempotency_key));"                                          \
    "CREATE INDEX krytherm_queue ON krytherm_jobs (priority DESC, number) WHERE state = 'queued';" \
    "CREATE INDEX krytherm_leases ON krytherm_jobs (lease_ends) WHERE state = 'running';"          \
    "CREATE INDEX krytherm_owned ON krytherm_jobs (owner, number);"                                \
    "CREATE INDEX krytherm_owned_by_state ON krytherm_jobs (owner, state, number);"                \
    "CREATE INDEX krytherm_finished ON krytherm_jobs (finished) WHERE finished IS NOT NULL;"       \
    "CREATE TABLE krytherm_events ("                                                               \
    " job BIGINT NOT NULL REFERENCES krytherm_jobs ON DELETE CASCADE, last BIGINT NOT NULL,"       \
    " lines " BYTES " NOT NULL, PRIMARY KEY (job, last));"                                         \
    "CREATE TABLE krytherm_pieces ("                                                               \
    " job BIGINT NOT NULL REFERENCES krytherm_jobs ON DELETE CASCADE, kind TEXT NOT NULL,"         \
    " position BIGINT NOT NULL, data " BYTES " NOT NULL, PRIMARY KEY (job, kind, position));"      \
    "CREATE TABLE krytherm_workers ("                                                              \
    " name TEXT PRIMARY KEY, has_gpu BIGINT NOT NULL, memory BIGINT NOT NULL,"                     \
    " lease_ends BIGINT NOT NULL);"

static const struct {
    const char *sqlite, *postgres;
} migrations[] = {
    {FIRST_TABLES("INTEGER PRIMARY KEY AUTOINCREMENT", "BLOB"),
     FIRST_TABLES("BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY", "BYTEA")
     /* Temperatures hardly compress. */
     "ALTER TABLE krytherm_pieces ALTER data SET STORAGE EXTERNAL;"
     "CREATE FUNCTION krytherm_now() RETURNS BIGINT LANGUAGE SQL STABLE AS"
     " 'SELECT (1000 * extract(epoch FROM statement_timestamp()))::BIGINT';"},
};

enum { SCHEMA_VERSION = sizeof migrations / sizeof *migrations };

static int64_t read_version(db *c) {
    if (!PLAIN_SQL(c, c->driver->has_version))
        return 0;
    (void)PLAIN_SQL(c, c->driver->read_version);
    int64_t version = db_integer(c, 0, 0);
    if (version > SCHEMA_VERSION || version < 0)
        db_fail(c, FAULT_SYSTEM,
                "The job store has schema version %lld, from a newer krytherm; this one knows up "
                "to version %d. It was left untouched. Upgrade, or use another store.",
                (long long)version, (int)SCHEMA_VERSION);
    return version;
}

/* A store that is current is only read, so it may be a standby's, on a full disk, or that of a role
 * that can create nothing. */
void schema_prepare(db *c) {
    const bool is_current = read_version(c) == SCHEMA_VERSION;
    c->driver->configure(c);
    if (is_current)
        return;
    c->driver->begin(c, DB_WRITE);
    db_script(c, c->driver->begin_migration);
    for (int64_t version = read_version(c); !c->failed && version < SCHEMA_VERSION; version++) {
        char mark[128];
        text_format(mark, sizeof mark, "%s%d", c->driver->write_version, (int)version + 1);
        db_script(c, c->driver->shared ? migrations[version].postgres : migrations[version].sqlite);
        db_script(c, mark);
    }
    c->driver->commit(c);
}
