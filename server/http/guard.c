#include "server/http/guard.h"

#include "host/support/text.h"

#include <arpa/inet.h>
#include <string.h>
#include <strings.h>

static bool is_listed(const char *list, const char *host) {
    for (size_t length = 0; *list; list += length + strspn(list + length, ", ")) {
        length = strcspn(list, ", ");
        if (length == strlen(host) && strncasecmp(list, host, length) == 0)
            return true;
    }
    return false;
}

typedef struct {
    char text[256];
} host_name;

static host_name without_port(const char *authority) {
    host_name host;
    bool bracketed = authority[0] == '[';
    const char *start = authority + bracketed;
    text_format(host.text, sizeof host.text, "%.*s", (int)strcspn(start, bracketed ? "]" : ":"),
                start);
    return host;
}

/* A page can make a name of its own resolve to this machine, but cannot change the Host it sends.
 */
static bool names_this_machine(const service *s, const char *host) {
    struct in_addr v4;
    struct in6_addr v6;
    if (inet_pton(AF_INET, host, &v4) == 1 &&
        (!s->loopback || ntohl(v4.s_addr) >> 24 == IN_LOOPBACKNET))
        return true;
    if (inet_pton(AF_INET6, host, &v6) == 1 && (!s->loopback || IN6_IS_ADDR_LOOPBACK(&v6)))
        return true;
    return strcasecmp(host, "localhost") == 0 || is_listed(s->options.allowed_hosts, host) ||
           (!s->loopback && strcasecmp(host, s->host_name) == 0);
}

static bool is_own_origin(const service *s, const char *origin, const char *host) {
    const char *after_scheme = strstr(origin, "://");
    return after_scheme &&
           (strcasecmp(after_scheme + 3, host) == 0 ||
            is_listed(s->options.allowed_hosts, without_port(after_scheme + 3).text));
}

const char *guard_objection(const request *r) {
    const service *s = r->service;
    const char *host = request_header(r, "Host"), *origin = request_header(r, "Origin");
    /* A daemon on the network goes by any name, and its key keeps pages out. */
    bool any_host = !s->loopback && s->options.keys->count > 0;
    if (!any_host && *host && !names_this_machine(s, without_port(host).text))
        return "The Host header must name this machine, as localhost does, or a name given to "
               "--allow-host.";
    if (*origin && !is_own_origin(s, origin, host))
        return "The Origin header names another site, whose pages may not use this daemon.";
    return NULL;
}
