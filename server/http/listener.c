#include "server/http/listener.h"

#include "host/support/text.h"

#include <netdb.h>
#include <netinet/in.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool is_loopback(const struct addrinfo *a) {
    if (a->ai_family == AF_INET6)
        return IN6_IS_ADDR_LOOPBACK(&((const struct sockaddr_in6 *)a->ai_addr)->sin6_addr);
    return ntohl(((const struct sockaddr_in *)a->ai_addr)->sin_addr.s_addr) >> 24 == IN_LOOPBACKNET;
}

static bool resolve(const char *where, struct addrinfo **found, fault *f) {
    const char *colon = strrchr(where, ':'), *port = colon ? colon + 1 : "";
    size_t digits = strspn(port, "0123456789");
    if (!colon || colon == where || digits == 0 || port[digits] || strtol(port, NULL, 10) > 65535)
        return REFUSE(f, "", "--listen is \"%s\"; it must be HOST:PORT, as in 127.0.0.1:8080.",
                      excerpt_of(where).text);
    char host[256];
    int brackets = where[0] == '[' && colon[-1] == ']';
    text_format(host, sizeof host, "%.*s", (int)(colon - where) - 2 * brackets, where + brackets);
    struct addrinfo hints = {.ai_flags = AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
    int error = getaddrinfo(host, port, &hints, found);
    return !error || REFUSE(f, "", "--listen names the host \"%s\": %s.", excerpt_of(host).text,
                            gai_strerror(error));
}

static bool bind_to(const struct addrinfo *a, listener *l) {
    struct sockaddr_storage bound;
    socklen_t length = sizeof bound;
    char host[64], port[8];
    l->descriptor = socket(a->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (l->descriptor < 0 ||
        setsockopt(l->descriptor, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) != 0 ||
        bind(l->descriptor, a->ai_addr, a->ai_addrlen) != 0 ||
        listen(l->descriptor, SOMAXCONN) != 0 ||
        getsockname(l->descriptor, (struct sockaddr *)&bound, &length) != 0 ||
        getnameinfo((struct sockaddr *)&bound, length, host, sizeof host, port, sizeof port,
                    NI_NUMERICHOST | NI_NUMERICSERV) != 0)
        return false;
    text_format(l->address, sizeof l->address, a->ai_family == AF_INET6 ? "[%s]:%s" : "%s:%s", host,
                port);
    return true;
}

bool listener_open(const char *where, bool beyond_loopback, listener *l, fault *f) {
    struct addrinfo *found = NULL;
    if (!resolve(where, &found, f))
        return false;
    const struct addrinfo *chosen = found; /* IPv4 if the name has both, as "localhost" does */
    for (const struct addrinfo *a = found; chosen->ai_family != AF_INET && a; a = a->ai_next)
        chosen = a->ai_family == AF_INET ? a : chosen;
    *l = (listener){-1, is_loopback(chosen), ""};
    bool ok =
        l->loopback || beyond_loopback ||
        REFUSE(f, "",
               "Anyone who can reach %s could use this machine. Set a key with KRYTHERM_API_KEY or "
               "--api-key-file, listen on 127.0.0.1, or pass --allow-unauthenticated.",
               excerpt_of(where).text);
    ok = ok && (bind_to(chosen, l) ||
                FAIL(f, FAULT_SYSTEM, "Cannot listen on %s: %m.", excerpt_of(where).text));
    if (!ok && l->descriptor >= 0)
        (void)close(l->descriptor);
    freeaddrinfo(found);
    return ok;
}
