/* What can be told of a study's values before it runs. */
#include "host/study/study.h"
#include "host/support/clock.h"
#include "host/support/text.h"

static const double most_seconds = 2; /* each value takes a copy of the document */

void check_study_values(const problem *p, warning_list *warnings) {
    const study *s = &p->study;
    if (!s->present || !s->pointer)
        return;
    const bool is_fit = s->type == STUDY_FIT;
    const cJSON *const *values = is_fit ? s->range : s->values.item;
    const double started = clock_seconds();
    fault why;
    if (is_fit && !read_target(s, &(double){0}, &why))
        warn(warnings, "study_value_refused", why.pointer, "%s", why.detail);
    for (size_t k = 0;
         k < (is_fit ? 2 : s->values.count) && clock_seconds() - started < most_seconds; k++) {
        problem variant;
        char pointer[48];
        text_format(pointer, sizeof pointer, "/study/%s/%zu", is_fit ? "range" : "values", k);
        if (!problem_variant(p, values[k], &variant, &why))
            warn(warnings, "study_value_refused", pointer, "Value %zu of the study is refused: %s",
                 k + 1, why.detail);
        problem_free(&variant);
    }
}
