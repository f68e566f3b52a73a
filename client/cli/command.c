#include "client/cli/command.h"

#include "host/problem/units.h"
#include "host/support/text.h"
#include "server/support/problem_details.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    char text[64];
} variable_name;

static variable_name variable_for(const flag *option) {
    variable_name name;
    text_format(name.text, sizeof name.text, "KRYTHERM_%s", option->name);
    for (char *c = name.text; *c; c++)
        *c = (char)(*c == '-' ? '_' : toupper((unsigned char)*c));
    return name;
}

static int flag_index(const command *c, const char *name, size_t length) {
    for (int k = 0; c->flags[k].name; k++)
        if (strlen(c->flags[k].name) == length && strncmp(c->flags[k].name, name, length) == 0)
            return k;
    return -1;
}

/* Takes "--name", "--name value" or "--name=value" from argv[*at] on. */
static bool take_flag(int argc, char **argv, int *at, arguments *args, fault *f) {
    const command *c = args->command;
    const char *word = argv[*at], *equals = word + strcspn(word, "=");
    int k = word[1] == '-' ? flag_index(c, word + 2, (size_t)(equals - word - 2)) : -1;
    if (k < 0) {
        char name[64]; /* without the value, which may be a secret */
        text_format(name, sizeof name, "%.*s", (int)(equals - word), word);
        return REFUSE(f, "", "%s has no flag %s. See krytherm %s --help.", c->name,
                      excerpt_of(name).text, c->name);
    }
    const flag *option = &c->flags[k];
    if (option->value ? !*equals && *at + 1 == argc : *equals)
        return REFUSE(f, "", "--%s takes %s.", option->name,
                      option->value ? option->value : "no value");
    if (args->given[k].count == MAX_REPEATS)
        return REFUSE(f, "", "--%s may be given at most %d times.", option->name, MAX_REPEATS);
    args->given[k].value[args->given[k].count++] = !option->value ? "1"
                                                   : *equals      ? equals + 1
                                                                  : argv[++*at];
    return true;
}

static void take_environment(arguments *args) {
    for (int k = 0; args->command->flags[k].name; k++) {
        const flag *option = &args->command->flags[k];
        const char *value = option->from_environment ? getenv(variable_for(option).text) : NULL;
        if (value && *value && args->given[k].count == 0)
            args->given[k].value[args->given[k].count++] = value;
    }
}

bool parse_arguments(const command *c, int argc, char **argv, arguments *args, bool *help,
                     fault *f) {
    *args = (arguments){.command = c};
    bool flags_over = false;
    for (int at = 1; at < argc; at++) {
        const char *word = argv[at];
        if (flags_over || word[0] != '-' || word[1] == '\0') {
            if (!c->operand || args->operand)
                return REFUSE(f, "", "%s does not expect \"%s\". See krytherm %s --help.", c->name,
                              excerpt_of(word).text, c->name);
            args->operand = word;
        } else if (strcmp(word, "--") == 0) {
            flags_over = true;
        } else if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0) {
            *help = true;
        } else if (!take_flag(argc, argv, &at, args, f)) {
            return false;
        }
    }
    take_environment(args);
    return *help || !c->operand || args->operand ||
           REFUSE(f, "", "%s needs %s. See krytherm %s --help.", c->name, c->operand, c->name);
}

void print_help(const command *c, FILE *out) {
    (void)fprintf(out, "Usage: krytherm %s%s%s [flags]\n\n%s\n\n", c->name, c->operand ? " " : "",
                  c->operand ? c->operand : "", c->about);
    for (const flag *option = c->flags; option->name; option++) {
        char usage[64];
        text_format(usage, sizeof usage, "--%s %s", option->name,
                    option->value ? option->value : "");
        (void)fprintf(out, "  %-26s%s\n", usage, option->about);
        if (option->from_environment)
            (void)fprintf(out, "  %-26s(or %s)\n", "", variable_for(option).text);
    }
}

const char *flag_repeat(const arguments *args, const char *name, int index) {
    int k = flag_index(args->command, name, strlen(name));
    return k >= 0 && index < args->given[k].count ? args->given[k].value[index] : NULL;
}

const char *flag_text(const arguments *args, const char *name, const char *otherwise) {
    for (int index = 0; flag_repeat(args, name, index); index++)
        otherwise = flag_repeat(args, name, index);
    return otherwise;
}

bool flag_is_set(const arguments *args, const char *name) {
    const char *value = flag_text(args, name, "0");
    return strcmp(value, "1") == 0 || strcasecmp(value, "true") == 0 ||
           strcasecmp(value, "yes") == 0;
}

bool flag_count(const arguments *args, const char *name, long least, long most, long *value,
                fault *f) {
    const char *text = flag_text(args, name, NULL);
    if (!text)
        return true;
    char *end = NULL;
    errno = 0;
    *value = strtol(text, &end, 10);
    return (end != text && *end == '\0' && errno == 0 && *value >= least && *value <= most) ||
           REFUSE(f, "", "--%s is \"%s\"; it must be a whole number from %ld to %ld.", name,
                  excerpt_of(text).text, least, most);
}

bool flag_seconds(const arguments *args, const char *name, double least, double most, double *value,
                  fault *f) {
    const char *text = flag_text(args, name, NULL);
    return !text ||
           (quantity_parse(text, &quantity_time, value) == UNIT_OK && *value >= least &&
            *value <= most) ||
           REFUSE(
               f, "",
               "--%s is \"%s\"; it must be a time from %g s to %g s, as in 90s, 5min, 12h or 30d.",
               name, excerpt_of(text).text, least, most);
}

bool print_json(char *text) {
    if (!text)
        return false;
    (void)puts(text);
    free(text);
    return true;
}

int report_fault(const fault *f, bool as_json) {
    if (!as_json || !print_json(fault_to_json(f))) {
        char detail[DETAIL_SIZE];
        text_format(detail, sizeof detail, "%s", f->detail);
        text_defuse(detail);
        (void)fprintf(stderr, "krytherm: %s\n", detail);
        if (*f->pointer)
            (void)fprintf(stderr, "  at %s\n", excerpt_of(f->pointer).text);
    }
    return fault_status(f) < 500 ? EXIT_BAD_INPUT : EXIT_FAILED;
}
