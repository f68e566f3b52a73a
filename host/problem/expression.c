/* muParser's grammar, by recursive descent. */
#include "host/problem/expression.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *at;
    expression *e;
    bool failed;
} parser;

/* From the loosest to the tightest. A sign comes between the last two. */
static const char *const operators[][7] = {
    {"||"}, {"&&"}, {"<=", ">=", "==", "!=", "<", ">"}, {"+", "-"}, {"*", "/"}, {"^"}};
enum { POWER = 5 };

static bool accept(parser *p, const char *symbol) {
    while (*p->at > '\0' && *p->at <= ' ') /* as muParser does */
        p->at++;
    const bool found = strncmp(p->at, symbol, strlen(symbol)) == 0;
    p->at += found ? strlen(symbol) : 0;
    return found;
}

static int add_node(parser *p, expression_node node) {
    for (int k = 0; !p->failed && node.kind >= NODE_CHOICE && k < 3; k++)
        node.depends |= p->e->item[node.operand[k]].depends;
    p->failed = p->failed || !LIST_PUSH(p->e, node);
    return (int)p->e->count - 1;
}

static int add_number(parser *p, double value) {
    return add_node(p, (expression_node){.kind = NODE_NUMBER, .number = value});
}

static int add_call(parser *p, const char *name, size_t length, int a, int b) {
    expression_node node = function_named(name, length);
    memcpy(node.operand, (int[]){a, b, b}, sizeof node.operand);
    return add_node(p, node);
}

static int parse_choice(parser *p);

/* More than two arguments are taken two at a time. */
static int parse_call(parser *p, const char *name, size_t length) {
    const bool averages = length == 3 && strncmp(name, "avg", 3) == 0;
    int result = parse_choice(p), count = 1;
    for (; accept(p, ","); count++)
        result = add_call(p, averages ? "sum" : name, length, result, parse_choice(p));
    (void)accept(p, ")");
    return averages ? add_call(p, "/", 1, result, add_number(p, count))
           : count > 1 || (length == 3 && strncmp(name, "sum", 3) == 0)
               ? result
               : add_call(p, name, length, result, result);
}

static int parse_name(parser *p) {
    static const char variables[] = "xyztT";
    const char *name = p->at;
    while (isalnum((unsigned char)*p->at) || *p->at == '_')
        p->at++;
    const size_t length = (size_t)(p->at - name);
    if (accept(p, "("))
        return parse_call(p, name, length);
    const char *known = length == 1 ? strchr(variables, *name == 'r' ? 'x' : *name) : NULL;
    if (!known)
        return add_number(p, *name == 'p' ? M_PI : *name == 'e' ? M_E : NAN);
    const int variable = (int)(known - variables);
    return add_node(p, (expression_node){.kind = NODE_VARIABLE,
                                         .operand = {variable},
                                         .is_radius = *name == 'r',
                                         .depends = variable < VARIABLE_TIME    ? OF_PLACE
                                                    : variable == VARIABLE_TIME ? OF_TIME
                                                                                : OF_TEMPERATURE});
}

static int parse_operand(parser *p) {
    if (accept(p, "(")) {
        const int inside = parse_choice(p);
        (void)accept(p, ")");
        return inside;
    }
    if (!isdigit((unsigned char)*p->at) && *p->at != '.')
        return parse_name(p);
    /* Not by strtod, which follows the locale of a program that has the library. */
    double digits = 0;
    long power = 0;
    for (bool is_fraction = false; isdigit((unsigned char)*p->at) || *p->at == '.'; p->at++) {
        digits = *p->at == '.' ? digits : 10 * digits + (*p->at - '0');
        power -= is_fraction;
        is_fraction |= *p->at == '.';
    }
    if (*p->at == 'e' || *p->at == 'E')
        power += strtol(p->at + 1, (char **)&p->at, 10) % 100000;
    return add_number(p, power < 0 ? digits / pow(10, (double)-power)
                                   : digits * pow(10, (double)power));
}

static int parse_level(parser *p, int level) {
    if (level == POWER && accept(p, "-")) {
        const int zero = add_number(p, 0);
        return add_call(p, "-", 1, zero, parse_level(p, POWER));
    }
    if (level == POWER)
        (void)accept(p, "+");
    int result = level == POWER ? parse_operand(p) : parse_level(p, level + 1);
    for (const char *const *symbol = operators[level]; *symbol;) {
        if (!accept(p, *symbol)) {
            symbol++;
            continue;
        }
        result =
            add_call(p, *symbol, strlen(*symbol), result, parse_level(p, level + (level < POWER)));
        symbol = operators[level];
    }
    return result;
}

static int parse_choice(parser *p) {
    const int test = parse_level(p, 0);
    if (!accept(p, "?"))
        return test;
    const int if_true = parse_choice(p);
    (void)accept(p, ":");
    return add_node(
        p, (expression_node){.kind = NODE_CHOICE, .operand = {test, if_true, parse_choice(p)}});
}

bool parse_expression(const char *text, expression *e) {
    parser p = {.at = text, .e = e};
    (void)parse_choice(&p);
    return !p.failed;
}
