#include "server/http/guard.h"

#include "host/support/text.h"

#include <arpa/inet.h>
#include <string.h>
#include <strings.h>

/* A page can make a name of its own resolve to 127.0.0.1, but cannot change the Host it sends. */
static bool names_loopback(const char *host_and_port) {
    char host[64];
    bool bracketed = host_and_port[0] == '[';
    const char *start = host_and_port + bracketed;
    text_format(host, sizeof host, "%.*s", (int)strcspn(start, bracketed ? "]" : ":"), start);
    struct in_addr v4;
    struct in6_addr v6;
    if (inet_pton(AF_INET, host, &v4) == 1)
        return ntohl(v4.s_addr) >> 24 == IN_LOOPBACKNET;
    if (inet_pton(AF_INET6, host, &v6) == 1)
        return IN6_IS_ADDR_LOOPBACK(&v6);
    return strcasecmp(host, "localhost") == 0;
}

static bool is_own_origin(const char *origin, const char *host) {
    const char *after_scheme = strstr(origin, "://");
    return after_scheme && strcasecmp(after_scheme + 3, host) == 0;
}

const char *guard_objection(const request *r) {
    const char *host = request_header(r, "Host"), *origin = request_header(r, "Origin");
    if (r->service->loopback && *host && !names_loopback(host))
        return "The Host header must name this machine: localhost, 127.0.0.1 or [::1].";
    if (*origin && !is_own_origin(origin, host))
        return "The Origin header names another site, whose pages may not use this daemon.";
    return NULL;
}
