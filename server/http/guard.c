#include "server/http/guard.h"

#include "host/support/text.h"

#include <arpa/inet.h>
#include <string.h>
#include <strings.h>

typedef struct {
    char host[256];
    long port; /* 0 when none is given, and -1 when it is no port */
} authority;

static authority read_authority(const char *text) {
    authority a = {.port = 0};
    const bool bracketed = text[0] == '[';
    const size_t length = strcspn(text + bracketed, bracketed ? "]" : ":");
    text_format(a.host, sizeof a.host, "%.*s", (int)length, text + bracketed);
    const char *rest = text + bracketed + length;
    rest += *rest == ']';
    if (*rest && (*rest != ':' || !whole_number(rest + 1, 1, 65535, &a.port)))
        a.port = -1;
    return a;
}

typedef struct {
    char text[300];
} list_entry;

/* Moves along a list that is separated by commas. False at its end. */
static bool next_entry(const char **list, list_entry *entry) {
    *list += strspn(*list, ", ");
    const size_t length = strcspn(*list, ", ");
    text_format(entry->text, sizeof entry->text, "%.*s", (int)length, *list);
    *list += length;
    return length > 0;
}

enum { ANY_PORT = -2, NO_PORT = 0 };

/* Whether --allow-host names this host with just that port. */
static bool is_listed(const service *s, const char *host, long port) {
    list_entry entry;
    for (const char *list = s->options.allowed_hosts; next_entry(&list, &entry);) {
        const authority listed = read_authority(entry.text);
        if (strcasecmp(listed.host, host) == 0 && (port == ANY_PORT || listed.port == port))
            return true;
    }
    return false;
}

/* A page can make a name of its own resolve to this machine, but cannot change the Host it sends.
 * A proxy may leave the port out. */
static bool names_this_machine(const service *s, const authority *a) {
    struct in_addr v4;
    struct in6_addr v6;
    if (inet_pton(AF_INET, a->host, &v4) == 1 &&
        (!s->loopback || ntohl(v4.s_addr) >> 24 == IN_LOOPBACKNET))
        return true;
    if (inet_pton(AF_INET6, a->host, &v6) == 1 && (!s->loopback || IN6_IS_ADDR_LOOPBACK(&v6)))
        return true;
    return strcasecmp(a->host, "localhost") == 0 || is_listed(s, a->host, NO_PORT) ||
           is_listed(s, a->host, a->port == NO_PORT ? ANY_PORT : a->port) ||
           (!s->loopback && strcasecmp(a->host, s->host_name) == 0);
}

/* Each port of a host is a site of its own. */
static bool is_own_origin(const service *s, const char *origin, const char *host) {
    const char *after_scheme = strstr(origin, "://");
    if (!after_scheme)
        return false;
    const authority page = read_authority(after_scheme + 3);
    const long usual_port = strncasecmp(origin, "https:", 6) == 0 ? 443 : 80,
               port = page.port == NO_PORT ? usual_port : page.port;
    if (is_listed(s, page.host, port) || (port == usual_port && is_listed(s, page.host, NO_PORT)))
        return true;
    const bool port_may_be_lost = page.port == NO_PORT && is_listed(s, page.host, ANY_PORT);
    return !port_may_be_lost && strcasecmp(after_scheme + 3, host) == 0;
}

/* A browser leaves the usual port out. */
static list_entry as_a_browser_sends(list_entry origin) {
    const char *port = strncasecmp(origin.text, "https:", 6) == 0 ? ":443" : ":80";
    size_t length = strlen(origin.text);
    length -= length > 0 && origin.text[length - 1] == '/';
    if (length > strlen(port) &&
        strncmp(origin.text + length - strlen(port), port, strlen(port)) == 0)
        length -= strlen(port);
    origin.text[length] = '\0';
    return origin;
}

bool is_from_allowed_origin(const request *r) {
    list_entry entry;
    for (const char *list = r->service->options.allowed_origins; next_entry(&list, &entry);)
        if (strcasecmp(as_a_browser_sends(entry).text, request_header(r, "Origin")) == 0)
            return true;
    return false;
}

const char *guard_objection(const request *r) {
    const service *s = r->service;
    const char *host = request_header(r, "Host"), *origin = request_header(r, "Origin");
    const authority named = read_authority(host);
    /* A daemon on the network goes by any name, and its key keeps pages out. */
    bool any_host = !s->loopback && needs_key(s);
    if (!any_host && *host && !names_this_machine(s, &named))
        return "The Host header must name this machine, as localhost does, or a name given to "
               "--allow-host.";
    if (*origin && !is_own_origin(s, origin, host) && !is_from_allowed_origin(r))
        return "The Origin header names another site, whose pages may not use this daemon. See "
               "--allow-host and --allow-origin.";
    return NULL;
}

static bool is_origin(const char *text) {
    const char *after_scheme = strncasecmp(text, "http://", 7) == 0    ? text + 7
                               : strncasecmp(text, "https://", 8) == 0 ? text + 8
                                                                       : "";
    return *after_scheme && !strpbrk(after_scheme, "*/?#@") &&
           read_authority(after_scheme).port >= 0;
}

bool check_allowed_origins(const char *list, fault *f) {
    list_entry entry;
    while (next_entry(&list, &entry))
        if (!is_origin(as_a_browser_sends(entry).text))
            return REFUSE(f, "",
                          "--allow-origin has \"%s\". Name each site in full and with no path, as "
                          "in https://plant.example:8443.",
                          excerpt_of(entry.text).text);
    return true;
}
