/* Pictures of a posted body, and of a job's field. */
#include "server/http/intake.h"
#include "server/http/routes.h"
#include "server/views/view.h"

#include <stdlib.h>

enum { USUAL_PIXELS_A_SIDE = 512 };

static char *preview_of(const plan *planned) {
    return preview_to_json(&planned->domain);
}

handled handle_preview(request *r) {
    intake in;
    fault f;
    return take_in(r, false, preview_of, &in, &f) ? reply_json(r, MHD_HTTP_OK, in.description)
                                                  : reply_fault(r, &f);
}

/* "" leaves the window alone. */
static bool read_window(const char *text, bounding_box *w) {
    double *const parts[] = {&w->low.x, &w->low.y, &w->high.x, &w->high.y};
    if (!*text)
        return true;
    for (int k = 0; k < 4; k++) {
        char *end = NULL;
        *parts[k] = strtod(text, &end);
        if (end == text || *end != (k < 3 ? ',' : '\0') || !(fabs(*parts[k]) < 1e100))
            return false;
        text = end + 1;
    }
    return w->high.x > w->low.x && w->high.y > w->low.y;
}

handled handle_view(request *r) {
    long width = USUAL_PIXELS_A_SIDE, height = USUAL_PIXELS_A_SIDE, slice = -1;
    bounding_box shown = {0};
    if (!whole_number(request_argument(r, "width"), 1, MOST_PIXELS_A_SIDE, &width) ||
        !whole_number(request_argument(r, "height"), 1, MOST_PIXELS_A_SIDE, &height))
        return reply_error(r, MHD_HTTP_BAD_REQUEST, "width and height must be from 1 to %d.",
                           MOST_PIXELS_A_SIDE);
    if (!whole_number(request_argument(r, "slice"), 0, MAX_NODES, &slice))
        return reply_error(r, MHD_HTTP_BAD_REQUEST, "slice must be a whole number, from 0.");
    if (!read_window(request_argument(r, "window"), &shown))
        return reply_error(r, MHD_HTTP_BAD_REQUEST,
                           "window must be X0,Y0,X1,Y1, the lower corner first.");
    saved_field saved = {0};
    handled answered = MHD_NO;
    if (read_field(r, &saved, &answered))
        answered = reply_json(r, MHD_HTTP_OK,
                              view_to_json(&saved, (raster){.shown = shown,
                                                            .width = (int)width,
                                                            .height = (int)height,
                                                            .slice = (int)slice}));
    field_close(&saved);
    return answered;
}
