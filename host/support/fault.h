/* Why something could not be done. Not converging is no fault: that is a result with a reason. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef enum {
    FAULT_NOT_JSON,
    FAULT_BAD_PROBLEM, /* wrong, or past a limit */
    FAULT_NO_MEMORY,
    FAULT_SYSTEM,
    FAULT_DEVICE,    /* the CPU might still do it */
    FAULT_MALFORMED, /* a request, apart from its document */
    FAULT_STORE,     /* the job store, perhaps only for now */
    FAULT_FULL,
    FAULT_ABSENT, /* what was asked of a job */
} fault_kind;

enum { POINTER_SIZE = 320, DETAIL_SIZE = 640 };

typedef struct {
    fault_kind kind;
    char pointer[POINTER_SIZE]; /* a JSON Pointer to the field at fault; "" is the document */
    char detail[DETAIL_SIZE];
    int line, column; /* from 1, or 0 when they do not apply */
} fault;

void fault_set(fault *f, fault_kind kind, const char *pointer, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

/* Each is false, for `return REFUSE(...)`. */
#define FAIL(f, kind, ...) (fault_set(f, kind, "", __VA_ARGS__), false)
#define REFUSE(f, pointer, ...) (fault_set(f, FAULT_BAD_PROBLEM, pointer, __VA_ARGS__), false)
#define OUT_OF_MEMORY(f) FAIL(f, FAULT_NO_MEMORY, "The machine ran out of memory.")
