/* The API keys and the TLS certificate, which can be read again while the daemon runs. */
#pragma once

#include "server/http/keys.h"

#include <microhttpd.h>

typedef struct credentials {
    key_list keys;                      /* empty lets anyone in */
    byte_list certificate, private_key; /* PEM text, or empty for plain HTTP */
    void *tls;                          /* the same, for GnuTLS */
    struct credentials *earlier;        /* which requests in progress may still be using */
} credentials;

typedef struct {
    /* Fills the keys and the PEM texts. */
    bool (*read)(const void *context, credentials *c, fault *f);
    const void *context;
} credentials_source;

/* NULL on a fault. */
credentials *credentials_read(credentials_source source, fault *f);
/* With all the earlier ones. */
void credentials_free(credentials *c);

/* For a new connection, before its handshake. */
void credentials_present(const credentials *c, struct MHD_Connection *connection);
