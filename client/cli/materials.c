/* krytherm materials */
#include "client/cli/command.h"
#include "host/materials/library.h"

#include <stdlib.h>

static void print_material(const library_material *m) {
    (void)printf("%s: %s\n", m->name, m->about);
    for (int k = 0; k < LIBRARY_PROPERTIES; k++) {
        const library_property *p = &m->property[k];
        (void)printf("  %-14s ", library_keys[k]);
        if (!p->value)
            (void)puts("none");
        else if (k == LIBRARY_DENSITY)
            (void)printf("%5s kg/m3     %s\n", p->value, p->source);
        else
            (void)printf("%5.0f to %4.0f K %s\n", p->from, p->to, p->source);
    }
}

static int run(const arguments *args) {
    fault f;
    if (flag_is_set(args, "json"))
        return print_json(library_to_json()) || OUT_OF_MEMORY(&f) ? EXIT_SUCCESS
                                                                  : report_fault(&f, true);
    for (const library_material *m = library_materials; m->name; m++)
        print_material(m);
    return EXIT_SUCCESS;
}

static const flag flags[] = {{.name = "json", .about = "print them as JSON, with their values"},
                             {0}};

const command materials_command = {
    "materials", NULL, "List the library's materials, with their ranges and sources.", flags, run};
