#include "host/support/rounding.h"

#include "host/support/text.h"

#include <math.h>

/* Nobody reads more digits than this share of a figure leaves. */
static const double least_error = 1e-7;
/* Beyond these places, a figure is written with a power of ten. */
enum { MOST_DECIMALS = 7, MOST_WHOLE_DIGITS = 9 };

rounded_figure with_error(double value, double error) {
    rounded_figure out = {"0", "0"};
    error = fmax(error, least_error * fabs(value));
    if (error < 1e-290)
        return out;
    const double step = pow(10, floor(log10(error)));
    error = step * ceil(error / step - 1e-9);
    const int place = (int)floor(log10(error) + 1e-9),
              size = (int)floor(log10(fmax(fabs(value), error)) + 1e-9);
    const double unit = pow(10, place), shown = unit * round(value / unit) + 0.0;
    if (place < -MOST_DECIMALS || size >= MOST_WHOLE_DIGITS) {
        text_format(out.value, sizeof out.value, "%.*e", size - place, shown);
        text_format(out.text, sizeof out.text, "%s \u00b1 %.0e", shown == 0 ? "0" : out.value,
                    error);
    } else {
        const int decimals = place < 0 ? -place : 0;
        text_format(out.value, sizeof out.value, "%.*f", decimals, shown);
        text_format(out.text, sizeof out.text, "%s \u00b1 %.*f", out.value, decimals, error);
    }
    return out;
}
