/* The table of routes, and their handlers. */
#pragma once

#include "server/http/request.h"

typedef handled handler(request *r);

struct route {
    const char *method, *path; /* {id} stands for a job, which is found before the handler runs */
    handler *handle;
    bool takes_body, open_to_all;
};

extern const route routes[]; /* ends with a row of zeros */

/* Sets r->route, or leaves it NULL. */
void find_route(request *r);
handled dispatch(request *r);

/* The methods that a path takes, for an Allow header. */
typedef struct {
    char text[48];
} method_list;
method_list methods_for(const char *path);

void tally_request(const request *r, double seconds);

handler handle_solve, handle_validate, handle_health, handle_metrics;
handler handle_dashboard, handle_embedded, handle_examples, handle_schema, handle_materials,
    handle_preview;
handler handle_submit, handle_list, handle_job, handle_cancel, handle_delete, handle_events;
handler handle_export, handle_residuals, handle_groups, handle_units;
