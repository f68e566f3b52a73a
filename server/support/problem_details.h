/* Faults as RFC 9457 problem objects, with their HTTP statuses. The command line and the library
 * print the same objects. The caller frees the text; NULL means out of memory. */
#pragma once

#include "host/support/fault.h"

/* `pointer` may be NULL. */
char *error_to_json(int status, const char *title, const char *detail, const char *pointer);
char *fault_to_json(const fault *f);
int fault_status(const fault *f);

/* The first release stored its errors without a type. */
void copy_error_with_type(char *buffer, size_t size, const char *error);
