/* Keeps web pages from driving the daemon through the user's browser. */
#pragma once

#include "server/http/request.h"

/* Why the request must be refused, or NULL. */
const char *guard_objection(const request *r);

/* Whether it comes from a page of a site in --allow-origin. */
bool is_from_allowed_origin(const request *r);
bool check_allowed_origins(const char *list, fault *f);
