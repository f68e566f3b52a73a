/* Every allocation fails in turn. Each must give an error, and none a crash or a leak. */
#include "host/output/files.h"
#include "host/problem/bundle.h"
#include "host/study/solution.h"
#include "machine/dispatch.h"
#include "server/support/problem_details.h"
#include "tests/unit/unit.h"

#include <errno.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

static atomic_long countdown; /* the allocation that brings it to 0 fails */
static atomic_long outstanding;

static bool fails(void) {
    const bool now = --countdown == 0;
    errno = now ? ENOMEM : errno;
    return now;
}

static void *counted(void *memory) {
    outstanding += memory != NULL;
    return memory;
}

/* The linker sends the program's calls here. */
void *__real_malloc(size_t size), *__wrap_malloc(size_t size);
void *__real_calloc(size_t count, size_t size), *__wrap_calloc(size_t count, size_t size);
void *__real_reallocarray(void *memory, size_t count, size_t size),
    *__wrap_reallocarray(void *memory, size_t count, size_t size);
int __real_posix_memalign(void **memory, size_t alignment, size_t size),
    __wrap_posix_memalign(void **memory, size_t alignment, size_t size);
char *__real_strdup(const char *text), *__wrap_strdup(const char *text);
void __real_free(void *memory), __wrap_free(void *memory);

void *__wrap_malloc(size_t size) {
    return fails() ? NULL : counted(__real_malloc(size));
}

void *__wrap_calloc(size_t count, size_t size) {
    return fails() ? NULL : counted(__real_calloc(count, size));
}

void *__wrap_reallocarray(void *memory, size_t count, size_t size) {
    return fails()  ? NULL
           : memory ? __real_reallocarray(memory, count, size)
                    : counted(__real_reallocarray(NULL, count, size));
}

int __wrap_posix_memalign(void **memory, size_t alignment, size_t size) {
    const int error = fails() ? ENOMEM : __real_posix_memalign(memory, alignment, size);
    outstanding += error == 0;
    return error;
}

char *__wrap_strdup(const char *text) {
    return fails() ? NULL : counted(__real_strdup(text));
}

void __wrap_free(void *memory) {
    outstanding -= memory != NULL;
    __real_free(memory);
}

/* Whether it went well. A run of a study may tell of the failure in its own row. */
static bool attempt(const byte_list *bundle) {
    solution found;
    saved_field saved = {0};
    fault f = {0};
    const solve_context context = {.available = {1, 1e9},
                                   .solve = solve_problem,
                                   .device = &(gpu){0},
                                   .fault_to_json = fault_to_json};
    bool ok = solve_bundle(bundle, &context, WANTS_FIELD, &found, &f);
    if (!ok && f.kind != FAULT_NO_MEMORY)
        fail_msg("want of memory was told as: %s", f.detail);
    if (ok && !found.converged && !strstr(found.json, "out of memory"))
        fail_msg("want of memory was not told: %s", found.json);
    ok = ok && field_open(field_in_memory(&found.field), &saved, &f) &&
         field_read_frame(&saved, 0, &f);
    if (ok && shape_of_field(&saved)->for_each_point) {
        FILE *nowhere = fopen("/dev/null", "we");
        ok = field_write_vtu(&saved, nowhere);
        (void)fclose(nowhere);
    }
    field_close(&saved);
    solution_free(&found);
    return ok;
}

static void fail_each_allocation(const char *text) {
    byte_list bundle = {0};
    assert_true(bundle_add(&bundle, (bundle_part){"", "", text, strlen(text)}));
    for (char *c = bundle.item; c < bundle.item + bundle.count; c++)
        *c = (char)(*c == '\'' ? '"' : *c);
    const long before = outstanding;
    long refused = 0;
    for (long turn = 1;; turn++) {
        countdown = turn;
        const bool ok = attempt(&bundle);
        refused += !ok;
        if (outstanding != before)
            fail_msg("allocation %ld failed, and %ld blocks leaked", turn, outstanding - before);
        if (countdown > 0) {
            assert_true(ok && refused > 20);
            break;
        }
    }
    countdown = 0;
    free(bundle.item);
}

#define SQUARE(material, more)                                                                     \
    "{'model': {'type': 'blocks', 'materials': {'m': {'density': 1, 'specific_heat': 1, " material \
    "}}, "                                                                                         \
    "'blocks': [{'material': 'm', 'x': [0, 1], 'y': [0, 1]}], 'mesh': {'size': 0.1}, " more        \
    "'boundaries': [{'name': 'a', 'from': [0, 0], 'to': [0, 1], 'temperature': 400}]}, 'probes': " \
    "[[1, 1]], "
#define PLAIN SQUARE("'conductivity': 1, 'heat_source': 9", "")
#define TRANSIENT(more) "'analysis': {'type': 'transient', 'initial_temperature': 300, " more "}"
#define MARKET                                                                                     \
    "{'model': {'type': 'matrix', 'matrix': {'text': '%%MatrixMarket matrix coordinate real "      \
    "general\\n2 2 3\\n1 2 1\\n2 1 2\\n2 2 1'}}, "

TEST(any_allocation_may_fail) {
    static const char *const documents[] = {
        "{'model': {'type': 'finned_tube', 'geometry': {'inner_radius': 1, 'outer_radius': 2, "
        "'fin_radius': 3, 'fin_thickness': 1, 'fin_pitch': 2}, "
        "'materials': {'tube': {'conductivity': 9}, 'fin': {'conductivity': 5}}, 'inside': "
        "{'temperature': 300}, 'outside': {'heat_flux': 50}, 'mesh': {'nodes': 90}}, "
        "'report': {'condition_number': true, 'system': true}}",
        PLAIN "'study': {'type': 'compare', 'solvers': [{'preconditioner': 'ebe_crout'}, "
              "{'preconditioner': 'ic0'}, {'method': 'bicg', 'preconditioner': 'ilut'}, "
              "{'method': 'cgs'}]}}",
        PLAIN "'study': {'type': 'fit', 'pointer': '/model/materials/m/heat_source', 'range': [1, "
              "9], 'target': {'path': 'temperature.max', 'value': 402}}}",
        PLAIN TRANSIENT("'steps': [{'count': 40, 'dt': 0.5}], 'theta': 1") "}",
        PLAIN TRANSIENT("'end_time': 0.001, 'theta': 0, 'accuracy': 0.1") "}",
        SQUARE("'conductivity': {'formula': 'T/300'}", "") TRANSIENT(
            "'steps': [{'count': 1, 'dt': 0.1}], 'theta': 0.5, 'implicit_explicit': true") "}",
        SQUARE(
            "'conductivity': {'table': [[300, 1], [500, 2]]}, 'heat_source': 9",
            "'contacts': [{'from': [0.5, 0], 'to': [0.5, 0.5], 'resistance': 1}], ") "'name': 'n'}",
        "{'model': {'type': 'mesh', 'mesh': {'text': '$MeshFormat\\n2.2 0 "
        "8\\n$EndMeshFormat\\n$Nodes\\n3\\n1 0 0 0\\n2 1 0 0\\n3 0 1 0\\n$EndNodes\\n"
        "$Elements\\n2\\n1 1 2 1 1 1 2\\n2 2 2 9 9 1 2 3\\n$EndElements\\n'}, 'materials': {'9': "
        "{'conductivity': 1, 'heat_source': 1}}, "
        "'boundaries': [{'name': '1', 'temperature': 300}]}, 'probes': [[0.2, 0.2]], 'study': "
        "{'type': 'refine', 'levels': 2}}",
        "{'model': {'type': 'network', 'nodes': [{'name': 'a', 'heat': 5}, {'name': 'b', "
        "'temperature': 300}], 'links': [{'between': ['a', 'b'], 'radiative_area': 1}]}, 'probes': "
        "['a']}",
        "{'model': {'type': 'peridynamic', 'conductivity': 1, 'spacing': 1, 'horizon': 2, 'boxes': "
        "[{'min': [0, 0, 0], 'max': [5, 3, 2]}], 'cracks': [{'from': [2, 0], 'to': [2, 1]}], "
        "'boundaries': [{'name': 'a', 'min': [0, 0, 0], 'max': [1, 3, 2], 'temperature': 300}]}}",
        "{'model': {'type': 'blocks', 'materials': {'m': {'conductivity': {'formula': 'T/300'}, "
        "'power': 9}}, 'blocks': [{'material': 'm', 'x': [0, 1], 'y': [0, 1], 'z': [0, 1]}], "
        "'mesh': {'size': 0.3}, "
        "'boundaries': [{'name': 'a', 'temperature': 400}]}, 'probes': [[1, 1, 1]]}",
        "{'model': {'type': 'mesh', 'order': 2, 'mesh': {'text': "
        "'*part,name=p\\n*node\\n1,0,0,0\\n2,1,0,0\\n3,0,1,0\\n4,0,0,1\\n*element,type=c3d4,elset="
        "e\\n1,1,2,3,4\\n*surface,name=s\\ne,s1\\n*end part\\n"
        "*instance,name=a,part=p\\n*end "
        "instance\\n*instance,name=b,part=p\\n0,0,0\\n0,0,0,1,1,0,180\\n*end instance\\n'}, "
        "'materials': {'*': {'conductivity': 1, 'power': 1}}, "
        "'contacts': [{'between': ['a.s', 'b.s'], 'resistance': 0}], 'boundaries': [{'name': '*', "
        "'convection': {'h': 1, 'temperature': 300}}]}, 'probes': [[0.2, 0.2, 0.2]]}",
        "{'model': {'type': 'blocks', 'materials': {'m': {'conductivity': 9, 'power': 9}}, "
        "'blocks': [{'material': 'm', 'x': [0, 1], 'y': [0, 1]}, {'material': 'm', 'x': [2, 3], "
        "'y': [0, 1]}], 'symmetry': [{'y': 0}], 'mesh': {'size': 1}, 'boundaries': [{'name': 'a', "
        "'radiation': {'emissivity': 0.5, 'temperature': 300, 'enclosure': 'e'}}]}, 'report': "
        "{'view_factors': true}}",
        "{'model': {'type': 'finned_tube', 'geometry': {'inner_radius': 0.01, 'outer_radius': "
        "0.012, "
        "'fin_radius': 0.025, 'fin_thickness': 0.001, 'fin_tip_thickness': 0.0005, 'fin_pitch': "
        "0.004}, "
        "'bank': {'layout': 'inline', 'transverse_pitch': 0.06, 'longitudinal_pitch': 0.06, "
        "'rows': 1}, "
        "'materials': {'tube': {'library': 'glass'}, 'fin': {'conductivity': 200}}, 'inside': "
        "{'temperature': 310}, "
        "'outside': {'flow': {'fluid': 'air', 'temperature': 300, 'velocity': 3}}, 'mesh': "
        "{'nodes': 50}}, "
        "'study': {'type': 'rating', 'tubes_per_row': 1, 'length': 1}}",
        MARKET "'report': {'condition_number': true}}",
        MARKET "'solver': {'method': 'lgmres', 'preconditioner': 'ssor'}}",
    };
    for (size_t k = 0; k < sizeof documents / sizeof *documents; k++)
        fail_each_allocation(documents[k]);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(any_allocation_may_fail)};
    cJSON_InitHooks(&(cJSON_Hooks){__wrap_malloc, __wrap_free});
    return cmocka_run_group_tests(tests, NULL, NULL);
}
