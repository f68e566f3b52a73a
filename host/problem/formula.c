#include "host/problem/formula.h"

#include "host/problem/physics.h"
#include "host/support/text.h"
#include "kernels/memory.h"

#include <muParserDLL.h>
#include <omp.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

/* A parser holds the addresses of its variables, so each thread needs its own. */
typedef struct {
    muParserHandle_t parser;
    place now;
    int results; /* that commas divide the text into */
} evaluator;

struct formula {
    const char *text;
    const field *spec;
    unsigned allowed, depends;
    char pointer[POINTER_SIZE];
    expression tree;
    double resistance;                 /* in series with its value, if that is a film coefficient */
    evaluator *of_thread[MAX_THREADS]; /* each made when it is first needed */
};

static void define_names(evaluator *e, unsigned allowed) {
    if (allowed & OF_PLACE) {
        mupDefineVar(e->parser, "x", &e->now.x);
        mupDefineVar(e->parser, "r", &e->now.x);
        mupDefineVar(e->parser, "y", &e->now.y);
        mupDefineVar(e->parser, "z", &e->now.z);
    }
    if (allowed & OF_TIME)
        mupDefineVar(e->parser, "t", &e->now.time);
    if (allowed & OF_TEMPERATURE)
        mupDefineVar(e->parser, "T", &e->now.temperature);
    mupClearConst(e->parser); /* its own pi has only 13 digits */
    mupDefineConst(e->parser, "pi", M_PI);
    mupDefineConst(e->parser, "e", M_E);
    mupDefineFun1(e->parser, "log", log, 1);
    mupDefineFun1(e->parser, "erf", erf, 1);
    mupDefineFun1(e->parser, "erfc", erfc, 1);
    mupDefineFun1(e->parser, "floor", floor, 1);
    mupDefineFun2(e->parser, "mod", fmod, 1);
    mupDefineFun2(e->parser, "pow", pow, 1);
}

/* What muParser would take in a sense that was not meant. */
static const char *misuse_in(const char *text) {
    if (strstr(text, "**"))
        return "a power is written with ^";
    for (const char *c = text; *c; c++) {
        if (*c == '=' && c[1] != '=' && (c == text || !strchr("<>=!", c[-1])))
            return "it is only the right-hand side, with no =";
        if ((unsigned char)*c > '~' || *c == '"')
            return "it may hold only names, numbers and operators in ASCII";
    }
    return NULL;
}

/* muParser hands out every text, be it a message or a variable's name, from one buffer that all
 * threads share. So only its numbers are asked for: the code of an error, and its position. */
static bool complain_of_syntax(reader *in, const struct formula *formula, muParserHandle_t parser) {
    static const struct {
        int code;
        const char *words;
    } errors[] = {{1, "there is an unknown name or sign"},
                  {2, "it ends too soon"},
                  {11, "a parenthesis is not closed"},
                  {14, "a function has too many arguments"},
                  {15, "a function has too few arguments"},
                  {25, "it is empty"},
                  {33, "a ? has no :"}};
    const char *words = "something is out of place";
    for (size_t k = 0; k < sizeof errors / sizeof *errors; k++)
        words = errors[k].code == mupGetErrorCode(parser) ? errors[k].words : words;
    const int at = mupGetErrorPos(parser);
    char where[112] = "";
    if (at >= 0 && (size_t)at < strlen(formula->text))
        text_format(where, sizeof where, " near \"%s\", at character %d",
                    excerpt_of(formula->text + at).text, at + 1);
    return COMPLAIN(in, "cannot be read: %s%s. Its variables are%s%s%s, all in SI.", words, where,
                    formula->allowed & OF_PLACE ? " x y z (or r z)" : "",
                    formula->allowed & OF_TIME ? " t" : "",
                    formula->allowed & OF_TEMPERATURE ? " T" : "");
}

static unsigned dependence_of(const expression *tree, reader *in) {
    unsigned depends = FORMULA;
    for (size_t k = 0; k < tree->count; k++) {
        depends |= tree->item[k].depends;
        if (tree->item[k].is_radius)
            text_format(in->plane_only.pointer, sizeof in->plane_only.pointer, "%s", in->pointer);
    }
    return depends;
}

/* All parsers read numbers through one locale, whose cache the first of them fills. So they take
 * turns at their first evaluation, which is the only one that parses. NULL when memory is short. */
static evaluator *evaluator_of(struct formula *formula, int thread) {
    static pthread_mutex_t parsing = PTHREAD_MUTEX_INITIALIZER;
    if (formula->of_thread[thread])
        return formula->of_thread[thread];
    evaluator *e = array_new(1, sizeof *e); /* on a cache line of its own */
    pthread_mutex_lock(&parsing);
    if (e && (e->parser = mupCreate(muBASETYPE_FLOAT))) {
        define_names(e, formula->allowed);
        mupSetExpr(e->parser, formula->text);
        (void)mupEvalMulti(e->parser, &e->results);
        formula->of_thread[thread] = e;
    }
    pthread_mutex_unlock(&parsing);
    if (!formula->of_thread[thread])
        array_free(e);
    return formula->of_thread[thread];
}

bool formula_compile(reader *in, const field *spec, const char *text, varying *v) {
    const unsigned allowed = spec->may_vary & ~in->fixed_in;
    if (strlen(text) > MAX_FORMULA_BYTES)
        return COMPLAIN(in, "is longer than the limit of %d bytes.", MAX_FORMULA_BYTES);
    if (++in->formulas > MAX_FORMULAS)
        return COMPLAIN(in, "is past the limit of %d formulas in a document.", MAX_FORMULAS);
    if (misuse_in(text))
        return COMPLAIN(in, "cannot be read: %s.", misuse_in(text));
    struct formula *formula = v->formula = calloc(1, sizeof *formula);
    if (!formula)
        return OUT_OF_MEMORY(in->f);
    formula->text = text;
    formula->spec = spec;
    formula->allowed = allowed;
    text_format(formula->pointer, sizeof formula->pointer, "%s", in->pointer);
    evaluator *e = evaluator_of(formula, 0);
    if (!e)
        return OUT_OF_MEMORY(in->f);
    if (mupError(e->parser))
        return complain_of_syntax(in, formula, e->parser);
    if (e->results != 1)
        return COMPLAIN(in, "cannot be read: numbers take a decimal point, and no commas.");
    if (!parse_expression(text, &formula->tree))
        return OUT_OF_MEMORY(in->f);
    v->depends = formula->depends = dependence_of(&formula->tree, in);
    return true;
}

formula_bounds bound_formula(const struct formula *formula, const interval variable[VARIABLES]) {
    formula_bounds bounds = bound_expression(&formula->tree, variable);
    interval *range = &bounds.range;
    range->low = isfinite(range->low) ? in_series(range->low, formula->resistance) : range->low;
    range->high = isfinite(range->high) ? in_series(range->high, formula->resistance) : range->high;
    return bounds;
}

void formula_add_resistance(struct formula *formula, double resistance) {
    formula->resistance = resistance;
}

bool formula_has(const struct formula *formula, int variable) {
    for (size_t k = 0; k < formula->tree.count; k++)
        if (formula->tree.item[k].kind == NODE_VARIABLE &&
            formula->tree.item[k].operand[0] == variable)
            return true;
    return false;
}

void formula_free(struct formula *formula) {
    for (int k = 0; formula && k < MAX_THREADS; k++) {
        if (formula->of_thread[k])
            mupRelease(formula->of_thread[k]->parser);
        array_free(formula->of_thread[k]);
    }
    if (formula)
        free(formula->tree.item);
    free(formula);
}

static void describe_error(const struct formula *e, double value, const place *at) {
    char where[160] = "";
    if (e->depends & OF_PLACE)
        text_append(where, sizeof where, " at %s",
                    position_of((point){at->x, at->y, at->z}, at->z == at->y ? 2 : 3).text);
    if (e->depends & OF_TIME)
        text_append(where, sizeof where, " at t = %g s", at->time);
    if (e->depends & OF_TEMPERATURE)
        text_append(where, sizeof where, " at T = %g K", at->temperature);
    reader in = {.f = &at->error->why};
    text_format(in.pointer, sizeof in.pointer, "%s", e->pointer);
    complain(&in, "gives %s%s; %s must be %sfrom %g to %g %s.",
             isnan(value) ? "NaN" : numeral_of(value).text, where, e->spec->kind->noun,
             e->spec->least > 0 ? "positive, " : "", e->spec->least, e->spec->most,
             e->spec->kind->si_unit);
}

/* A formula may pass through all that lies between zero and the least constant. */
bool formula_allows(const struct formula *formula, double value) {
    const field *spec = formula->spec;
    return value <= spec->most && value >= (spec->or_zero ? 0 : spec->least);
}

double formula_at(struct formula *formula, const place *at) {
    evaluator *e = evaluator_of(formula, omp_get_thread_num());
    if (e)
        e->now = *at;
    const double value = e ? mupEval(e->parser) : NAN;
    if (formula_allows(formula, value) || !at->error || atomic_exchange(&at->error->found, true))
        return in_series(value, formula->resistance);
    if (e)
        describe_error(formula, value, at);
    else
        (void)OUT_OF_MEMORY(&at->error->why);
    return value;
}
