#include "server/jobs/headline.h"

#include "host/support/json.h"

#include <math.h>

char *headline_of(const char *result_json) {
    static const char *const figures[][2] = {{"rating.duty", "W"},
                                             {"peak.temperature", "K"},
                                             {"fin.heat_per_length", "W/m"},
                                             {"temperature.max", "K"},
                                             {"solution.max", ""}};
    cJSON *tree = cJSON_Parse(result_json);
    char *headline = NULL;
    for (size_t k = 0; !headline && k < sizeof figures / sizeof *figures; k++) {
        const double value = json_number_at(tree, figures[k][0]);
        if (isnan(value))
            continue;
        bool failed = false;
        const json root = json_start(&failed);
        json_text(root, "path", figures[k][0]);
        json_number(root, "value", value);
        json_text(root, "unit", figures[k][1]);
        headline = json_finish(root);
    }
    cJSON_Delete(tree);
    return headline;
}
