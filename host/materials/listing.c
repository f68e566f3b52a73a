#include "host/materials/library.h"
#include "host/support/json.h"

const char *const library_keys[] = {"conductivity", "density", "specific_heat"};

char *library_to_json(void) {
    bool failed = false;
    const json root = json_start(&failed), list = json_array(root, "materials");
    for (const library_material *m = library_materials; m->name; m++) {
        const json entry = json_object(list, NULL);
        json_text(entry, "name", m->name);
        json_text(entry, "about", m->about);
        for (int k = 0; k < LIBRARY_PROPERTIES; k++) {
            const library_property *p = &m->property[k];
            if (!p->value)
                continue;
            const json own = json_object(entry, library_keys[k]);
            json_raw(own, "value", p->value);
            if (k != LIBRARY_DENSITY)
                json_numbers(own, "range", (double[]){p->from, p->to}, 2);
            json_text(own, "source", p->source);
        }
    }
    return json_finish(root);
}
