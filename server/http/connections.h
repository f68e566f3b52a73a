/* The open connections. libmicrohttpd times out only silence, so a client that trickles a request
 * would keep its place for ever: here each has a time by which its request must be whole. */
#pragma once

#include <microhttpd.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>

typedef struct {
    pthread_mutex_t lock;
    struct open_connection *first;
    atomic_int count;
    double patience; /* for the first request */
} connection_list;

/* For each notice of MHD_OPTION_NOTIFY_CONNECTION. */
void connection_changed(connection_list *all, struct MHD_Connection *connection, void **entry,
                        enum MHD_ConnectionNotificationCode what);

/* On clock_seconds; INFINITY while the answer is being made. */
void connection_set_deadline(struct MHD_Connection *connection, double deadline);
void connections_drop_late(connection_list *list);

int connection_socket(struct MHD_Connection *connection);
