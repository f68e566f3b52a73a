/* The table of routes, and their handlers. */
#pragma once

#include "server/http/request.h"

typedef handled handler(request *r);

struct route {
    const char *method, *path;
    handler *handle;
};

handled dispatch(request *r);

/* The methods that a path takes, for an Allow header. */
typedef struct {
    char text[48];
} method_list;
method_list methods_for(const char *path);

handler handle_solve, handle_validate, handle_health;
