/* Interval arithmetic (Moore, 1966): bounds that hold all the values of a formula, but for
 * rounding. Where a variable occurs twice they are too wide, by an amount that shrinks with its
 * range. */
#include "host/problem/expression.h"

#include <string.h>

static const interval unknown = {-INFINITY, INFINITY};

static interval between(double a, double b) {
    return a <= b ? (interval){a, b} : b < a ? (interval){b, a} : unknown;
}

static interval hull(interval a, interval b) {
    return (interval){a.low < b.low ? a.low : b.low, a.high > b.high ? a.high : b.high};
}

static bool holds_zero(interval a) {
    return a.low <= 0 && a.high >= 0;
}

static interval size_of(interval a) {
    const interval ends = between(fabs(a.low), fabs(a.high));
    return (interval){holds_zero(a) ? 0 : ends.low, ends.high};
}

static interval truth(bool always, bool ever, bool *switches) {
    *switches = always != ever;
    return (interval){always, ever};
}

/* Of the sine, shifted by so many turns. */
static interval wave(interval a, double (*function)(double), double crest) {
    interval range = between(function(a.low), function(a.high));
    const double first = a.low / (2 * M_PI) - crest, last = a.high / (2 * M_PI) - crest;
    range.high = floor(last) >= first ? 1 : range.high;
    range.low = floor(last - 0.5) >= first - 0.5 ? -1 : range.low;
    return range;
}

static interval power(interval a, interval b) {
    const bool is_whole = b.low == b.high && b.low == floor(b.low);
    if (is_whole && fmod(b.low, 2) == 0)
        a = size_of(a);
    else if (is_whole && b.low < 0 && holds_zero(a))
        return unknown;
    else if (!is_whole)
        a.low = fmax(a.low, 0);
    const interval by_least = between(pow(a.low, b.low), pow(a.high, b.low));
    return b.low == b.high ? by_least
                           : hull(by_least, between(pow(a.low, b.high), pow(a.high, b.high)));
}

static interval remainder_of(interval a, interval b, bool *switches) {
    const interval ends = {fmod(a.low, b.low), fmod(a.high, b.low)};
    const double most = size_of(b).high;
    *switches = b.low != b.high || !(a.high - a.low < most) ||
                !(fabs((ends.high - ends.low) - (a.high - a.low)) < most / 2);
    return *switches ? (interval){a.low < 0 ? -most : 0, a.high > 0 ? most : 0} : ends;
}

/* Each is an interval_function whose value is the expression. */
#define BOUND(name, ...)                                                                           \
    static interval name(const expression_node *node, interval a, interval b, bool *switches) {    \
        (void)node, (void)a, (void)b, (void)switches;                                              \
        return __VA_ARGS__;                                                                        \
    }

BOUND(no_bounds, unknown)
BOUND(sum, between(a.low + b.low, a.high + b.high))
BOUND(minus, between(a.low - b.high, a.high - b.low))
BOUND(product, hull(between(a.low *b.low, a.low *b.high), between(a.high *b.low, a.high *b.high)))
BOUND(quotient, holds_zero(b) ? unknown
                              : hull(between(a.low / b.low, a.low / b.high),
                                     between(a.high / b.low, a.high / b.high)))
BOUND(raised, power(a, b))
BOUND(modulo, remainder_of(a, b, switches))
BOUND(least, (interval){fmin(a.low, b.low), fmin(a.high, b.high)})
BOUND(greatest, (interval){fmax(a.low, b.low), fmax(a.high, b.high)})
BOUND(absolute, size_of(a))
BOUND(below, truth(a.high < b.low, a.low < b.high, switches))
BOUND(not_above, truth(a.high <= b.low, a.low <= b.high, switches))
BOUND(above, below(node, b, a, switches))
BOUND(not_below, not_above(node, b, a, switches))
BOUND(equal,
      truth(a.low == b.high && a.high == b.low, a.low <= b.high && b.low <= a.high, switches))
BOUND(unequal, minus(node, (interval){1, 1}, equal(node, a, b, switches), switches))
BOUND(both,
      (interval){!holds_zero(a) && !holds_zero(b), size_of(a).high > 0 && size_of(b).high > 0})
BOUND(either,
      (interval){!holds_zero(a) || !holds_zero(b), size_of(a).high > 0 || size_of(b).high > 0})
BOUND(monotonic, between(node->monotonic(a.low), node->monotonic(a.high)))
BOUND(from_zero, monotonic(node, (interval){fmax(a.low, 0), a.high}, b, switches))
BOUND(within_one, monotonic(node, (interval){fmax(a.low, -1), fmin(a.high, 1)}, b, switches))
BOUND(even, monotonic(node, size_of(a), b, switches))
BOUND(stepped, (*switches = node->monotonic(a.low) != node->monotonic(a.high),
                monotonic(node, a, b, switches)))
BOUND(sine, wave(a, sin, 0.25))
BOUND(cosine, wave(a, cos, 0))
BOUND(tangent,
      (*switches = holds_zero(wave(a, cos, 0))) ? unknown : between(tan(a.low), tan(a.high)))
BOUND(angle, b.low > 0 || !holds_zero(a)
                 ? hull(between(atan2(a.low, b.low), atan2(a.low, b.high)),
                        between(atan2(a.high, b.low), atan2(a.high, b.high)))
                 : (interval){-M_PI, M_PI})

static double sign(double x) {
    return (x > 0) - (x < 0);
}

static double nearest(double x) {
    return floor(x + 0.5);
}

static const struct {
    const char *name;
    interval_function *bound;
    double (*monotonic)(double);
} functions[] = {
    {"+", sum, NULL},
    {"sum", sum, NULL},
    {"-", minus, NULL},
    {"*", product, NULL},
    {"/", quotient, NULL},
    {"^", raised, NULL},
    {"pow", raised, NULL},
    {"mod", modulo, NULL},
    {"min", least, NULL},
    {"max", greatest, NULL},
    {"abs", absolute, NULL},
    {"<", below, NULL},
    {"<=", not_above, NULL},
    {">", above, NULL},
    {">=", not_below, NULL},
    {"==", equal, NULL},
    {"!=", unequal, NULL},
    {"&&", both, NULL},
    {"||", either, NULL},
    {"sin", sine, NULL},
    {"cos", cosine, NULL},
    {"tan", tangent, NULL},
    {"atan2", angle, NULL},
    {"exp", monotonic, exp},
    {"atan", monotonic, atan},
    {"sinh", monotonic, sinh},
    {"tanh", monotonic, tanh},
    {"asinh", monotonic, asinh},
    {"acosh", monotonic, acosh},
    {"erf", monotonic, erf},
    {"erfc", monotonic, erfc},
    {"sqrt", from_zero, sqrt},
    {"log", from_zero, log},
    {"ln", from_zero, log},
    {"log2", from_zero, log2},
    {"log10", from_zero, log10},
    {"asin", within_one, asin},
    {"acos", within_one, acos},
    {"atanh", within_one, atanh},
    {"cosh", even, cosh},
    {"floor", stepped, floor},
    {"rint", stepped, nearest},
    {"sign", stepped, sign},
};

expression_node function_named(const char *name, size_t length) {
    for (size_t k = 0; k < sizeof functions / sizeof *functions; k++)
        if (strlen(functions[k].name) == length && strncmp(functions[k].name, name, length) == 0)
            return (expression_node){.kind = NODE_FUNCTION,
                                     .bound = functions[k].bound,
                                     .monotonic = functions[k].monotonic};
    return (expression_node){.kind = NODE_FUNCTION, .bound = no_bounds};
}

static formula_bounds bound_node(const expression_node *nodes, int index,
                                 const interval *variable) {
    const expression_node *node = &nodes[index];
    if (node->kind < NODE_CHOICE)
        return (formula_bounds){node->kind == NODE_NUMBER ? between(node->number, node->number)
                                                          : variable[node->operand[0]],
                                0};
    const formula_bounds a = bound_node(nodes, node->operand[0], variable);
    if (node->kind == NODE_CHOICE && (!holds_zero(a.range) || a.range.low == a.range.high))
        return bound_node(nodes, node->operand[holds_zero(a.range) ? 2 : 1], variable);
    const formula_bounds b =
        node->operand[1] == node->operand[0] ? a : bound_node(nodes, node->operand[1], variable);
    formula_bounds found = {.switches = a.switches | b.switches};
    bool switches = false;
    if (node->kind == NODE_CHOICE) {
        const formula_bounds c = bound_node(nodes, node->operand[2], variable);
        found = (formula_bounds){hull(b.range, c.range), found.switches | c.switches};
    } else {
        found.range = node->bound(node, a.range, b.range, &switches);
    }
    if (switches)
        found.switches |= node->depends == OF_TIME ? OF_TIME : node->depends & OF_PLACE;
    found.switches = found.range.low == found.range.high ? 0 : found.switches;
    return found;
}

formula_bounds bound_expression(const expression *e, const interval variable[VARIABLES]) {
    return bound_node(e->item, (int)e->count - 1, variable);
}
