/* What a browser must hear before it lets another site's page read an answer. */
#pragma once

#include "server/http/request.h"

/* A browser asks so, with no key, before a request that has one. */
bool is_preflight(const request *r);
handled reply_preflight(request *r);

void add_cors_headers(const request *r, struct MHD_Response *response);
