/* Plans, results and events as JSON text on one line. The caller frees it; NULL means out of
 * memory. */
#pragma once

#include "host/solve/plan.h"
#include "host/solve/result.h"
#include "host/support/json.h"

char *plan_to_json(const plan *p);
char *result_to_json(const result *r);

/* Its members, for an object that holds more. */
void add_result(json root, const result *r, bool converged);
void add_error(json root, const result *r); /* if it has an estimate */
void add_warnings(json root, const warning_list *warnings);

/* Appends an event and a newline. False when memory is short. */
bool event_to_json(const event *news, byte_list *lines);
