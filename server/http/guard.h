/* Keeps web pages from driving the daemon through the user's browser. */
#pragma once

#include "server/http/request.h"

/* Why the request must be refused, or NULL. */
const char *guard_objection(const request *r);
