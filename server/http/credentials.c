#include "server/http/credentials.h"

#include <gnutls/gnutls.h>
#include <stdlib.h>

static gnutls_datum_t datum_of(const byte_list *text) {
    return (gnutls_datum_t){(unsigned char *)text->item, (unsigned)text->count};
}

static bool prepare_tls(credentials *c, fault *f) {
    gnutls_certificate_credentials_t tls = NULL;
    if (gnutls_certificate_allocate_credentials(&tls) != GNUTLS_E_SUCCESS)
        return OUT_OF_MEMORY(f);
    c->tls = tls;
    const gnutls_datum_t certificate = datum_of(&c->certificate), key = datum_of(&c->private_key);
    return gnutls_certificate_set_x509_key_mem(tls, &certificate, &key, GNUTLS_X509_FMT_PEM) >= 0 ||
           REFUSE(f, "",
                  "--tls-cert and --tls-key must be a PEM certificate and its key, with no "
                  "password.");
}

credentials *credentials_read(credentials_source source, fault *f) {
    credentials *c = calloc(1, sizeof *c);
    if ((c || OUT_OF_MEMORY(f)) && source.read(source.context, c, f) &&
        (!c->certificate.item || prepare_tls(c, f)))
        return c;
    credentials_free(c);
    return NULL;
}

void credentials_free(credentials *c) {
    for (credentials *earlier = NULL; c; c = earlier) {
        earlier = c->earlier;
        if (c->tls)
            gnutls_certificate_free_credentials(c->tls);
        free(c->keys.item);
        free(c->certificate.item);
        free(c->private_key.item);
        free(c);
    }
}

void credentials_present(const credentials *c, struct MHD_Connection *connection) {
    const union MHD_ConnectionInfo *info =
        c->tls ? MHD_get_connection_info(connection, MHD_CONNECTION_INFO_GNUTLS_SESSION) : NULL;
    if (info && info->tls_session)
        (void)gnutls_credentials_set(info->tls_session, GNUTLS_CRD_CERTIFICATE, c->tls);
}
