#include "server/http/connections.h"

#include "host/support/clock.h"

#include <stdlib.h>

typedef struct open_connection {
    struct open_connection *next, **link;
    int socket;
    _Atomic double deadline;
} open_connection;

int connection_socket(struct MHD_Connection *connection) {
    return MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
}

/* The socket is closed only after the notice, so a listed descriptor is never someone else's. */
void connection_changed(connection_list *all, struct MHD_Connection *connection, void **entry,
                        enum MHD_ConnectionNotificationCode what) {
    bool opened = what == MHD_CONNECTION_NOTIFY_STARTED;
    open_connection *c = opened ? malloc(sizeof *c) : *entry;
    *entry = opened ? c : NULL;
    if (!c)
        return;
    pthread_mutex_lock(&all->lock);
    if (opened) {
        *c = (open_connection){all->first, &all->first, connection_socket(connection),
                               clock_seconds() + all->patience};
        all->first = c;
    } else {
        *c->link = c->next;
    }
    if (c->next)
        c->next->link = opened ? &c->next : c->link;
    all->count += opened ? 1 : -1;
    pthread_mutex_unlock(&all->lock);
    if (!opened)
        free(c);
}

void connection_set_deadline(struct MHD_Connection *connection, double deadline) {
    open_connection *c =
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
    if (c)
        c->deadline = deadline;
}

void connections_drop_late(connection_list *list) {
    const double now = clock_seconds();
    pthread_mutex_lock(&list->lock);
    for (open_connection *c = list->first; c; c = c->next)
        if (c->deadline < now)
            (void)shutdown(c->socket, SHUT_RDWR);
    pthread_mutex_unlock(&list->lock);
}
