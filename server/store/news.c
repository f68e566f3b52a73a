/* Waking whoever waits for a job or for the queue: here directly, elsewhere by LISTEN and NOTIFY.
 */
#include "server/store/internal.h"
#include "server/support/wait.h"

#include <poll.h>

static unsigned channel_of(const char *id) {
    unsigned hash = 0;
    for (; *id; id++)
        hash = 31 * hash + (unsigned char)*id;
    return hash % NEWS_CHANNELS;
}

unsigned store_await_news(store *s, const job_id *id, unsigned seen, double seconds) {
    const unsigned k = channel_of(id->text);
    pthread_mutex_lock(&s->news.lock);
    if (s->news.count[k] == seen && seconds > 0)
        wait_at_most(&s->news.changed[k], &s->news.lock, seconds);
    seen = s->news.count[k];
    pthread_mutex_unlock(&s->news.lock);
    return seen;
}

unsigned store_news_count(store *s, const job_id *id) {
    return store_await_news(s, id, 0, 0);
}

void store_watch_queue(store *s, void (*wake)(void *context), void *context) {
    pthread_mutex_lock(&s->news.wake_lock);
    s->news.wake = wake;
    s->news.wake_context = context;
    pthread_mutex_unlock(&s->news.wake_lock);
}

void news_spread(store *s, const char *job, bool queue) {
    if (*job) {
        pthread_mutex_lock(&s->news.lock);
        s->news.count[channel_of(job)]++;
        pthread_cond_broadcast(&s->news.changed[channel_of(job)]);
        pthread_mutex_unlock(&s->news.lock);
    }
    pthread_mutex_lock(&s->news.wake_lock);
    if (queue && s->news.wake)
        s->news.wake(s->news.wake_context);
    pthread_mutex_unlock(&s->news.wake_lock);
}

/* The payload is a job's id, or empty for the queue. */
void news_send(const visit *v) {
    if (v->store->driver->shared && *v->job_news.text)
        (void)SQL(v->c, "SELECT pg_notify('krytherm', $1)", text(v->job_news.text));
    if (v->store->driver->shared && v->queue_news)
        (void)PLAIN_SQL(v->c, "NOTIFY krytherm");
}

static void heard(void *context, const char *payload) {
    news_spread(context, payload, *payload == '\0');
}

static void *listen_to_others(void *context) {
    store *s = context;
    for (bool can_hear = true; can_hear && s->news.listening;) {
        db *c = store_connect(s);
        can_hear = !c || s->driver->subscribe(c);
        news_spread(s, "", true); /* for what was missed meanwhile */
        while (can_hear && c && !c->failed && s->news.listening)
            s->driver->listen(c, 0.1, heard, s);
        db_free(c);
        for (int k = 0; k < 10 && s->news.listening; k++)
            (void)poll(NULL, 0, 100);
    }
    return NULL;
}

bool news_start(store *s) {
    s->news.listening = s->driver->shared;
    if (!s->driver->shared || pthread_create(&s->news.listener, NULL, listen_to_others, s) == 0)
        return true;
    s->news.listening = false;
    return false;
}

void news_stop(store *s) {
    if (atomic_exchange(&s->news.listening, false))
        pthread_join(s->news.listener, NULL);
}
