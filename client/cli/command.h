/* Commands and their flags, described in tables from which parsing and help both follow. */
#pragma once

#include "host/support/fault.h"

#include <stdio.h>

#define STRICT_FLAG                                                                                \
    { .name = "strict", .about = "exit with 1 if there is any warning" }

enum { EXIT_CONVERGED = 0, EXIT_NOT_CONVERGED = 1, EXIT_BAD_INPUT = 2, EXIT_FAILED = 3 };
enum { MAX_FLAGS = 32, MAX_REPEATS = 16 };

typedef struct {
    const char *name;  /* without the dashes; NULL ends a table */
    const char *value; /* its name in the help; NULL for a switch */
    const char *about;
    bool from_environment; /* --some-flag is also KRYTHERM_SOME_FLAG */
} flag;

typedef struct command command;

typedef struct {
    const command *command;
    const char *operand;
    struct {
        int count;
        const char *value[MAX_REPEATS];
    } given[MAX_FLAGS];
} arguments;

struct command {
    const char *name;
    const char *operand; /* the name of its one operand, or NULL */
    const char *about;
    const flag *flags;
    int (*run)(const arguments *args);
};

extern const command solve_command, validate_command, schema_command, materials_command,
    serve_command, worker_command, selftest_command;
extern const command submit_command, list_command, watch_command, fetch_command, cancel_command,
    delete_job_command;

/* argv[0] is the command's name. `help` is set when that is what was asked for. */
bool parse_arguments(const command *c, int argc, char **argv, arguments *args, bool *help,
                     fault *f);
void print_help(const command *c, FILE *out);

/* The index-th value of a flag, or NULL. */
const char *flag_repeat(const arguments *args, const char *name, int index);
/* The last value of a flag, or `otherwise`. */
const char *flag_text(const arguments *args, const char *name, const char *otherwise);
bool flag_is_set(const arguments *args, const char *name);
/* Leaves `value` alone when the flag is not given. */
bool flag_count(const arguments *args, const char *name, long least, long most, long *value,
                fault *f);

/* Likewise, for seconds or a time with its unit. */
bool flag_seconds(const arguments *args, const char *name, double least, double most, double *value,
                  fault *f);

/* Prints a fault, as an error object on standard output or a sentence on standard error, and
 * returns its exit code. */
int report_fault(const fault *f, bool as_json);
/* Prints and frees a line of JSON. False when it is NULL for want of memory. */
bool print_json(char *text);
