/* The document's `analysis`. */
#include "host/problem/fields.h"

static const char *analysis_name(int index) {
    return (const char *[]){"steady", "transient", NULL}[index];
}

static const char *scheme_name(int index) {
    return (const char *[]){"auto",           "forward",  "exponential_forward",
                            "crank_nicolson", "backward", NULL}[index];
}

static const char *capacity_name(int index) {
    return (const char *[]){"auto", "consistent", "lumped", NULL}[index];
}

static const field step_fields[] = {
    {KEY("count", read_count, offsetof(step_run, count)), .about = "how many steps",
     .required = true, .least = 1, .most = MAX_STEPS},
    {KEY("dt", read_quantity, offsetof(step_run, dt)), .about = "the length of each",
     .required = true, A_DURATION},
    {0},
};

#define AT(member) offsetof(analysis, member)
static const field a_step_run = {.read = read_object, .members = step_fields};
static const field a_time = {.read = read_quantity, A_DURATION, .or_zero = true};
static const field snapshot_times = {KEY(NULL, read_list, AT(snapshot_times)), .about = "times",
                                     .most = MAX_SNAPSHOTS, LIST_OF(double, a_time)};
static const field snapshot_count = {KEY(NULL, read_count, AT(snapshot_count)),
                                     .most = MAX_SNAPSHOTS};

static const char *start_name(int index) {
    return index == 0 ? "steady" : NULL;
}

static const field steady_start = {.read = read_choice,
                                   .about = "the steady state under the loads at t = 0",
                                   .option = start_name};
static const field given_start = {.read = read_property, A_TEMPERATURE, .may_vary = OF_PLACE};

static bool read_start(reader *in, const field *spec, const cJSON *json, void *target) {
    analysis *a = target;
    a->starts_steady = cJSON_IsString(json) && same_name(json->valuestring, start_name(0));
    return read_property(in, spec->otherwise, a->starts_steady ? NULL : json,
                         &a->initial_temperature);
}

const field analysis_fields[] = {
    {KEY("type", read_choice, AT(transient)), .about = "steady or transient",
     .option = analysis_name},
    {KEY("initial_temperature", read_start, 0), .about = "the temperature at t = 0, or steady",
     .item = &steady_start, .otherwise = &given_start},
    {KEY("steps", read_list, AT(steps)), .about = "runs of equal steps, [{count, dt}]", .least = 1,
     .most = MAX_STEPS, LIST_OF(step_run, a_step_run)},
    {KEY("end_time", read_quantity, AT(end_time)),
     .about = "when to stop, with steps chosen by error control", A_DURATION},
    {KEY("accuracy", read_quantity, AT(accuracy)),
     .about = "the error that those steps aim at, as a share of the temperature span",
     .kind = &quantity_number, .least = 1e-9, .most = 0.1},
    {KEY("max_step", read_quantity, AT(max_step)), .about = "the longest of those steps",
     A_DURATION},
    {KEY("theta", read_quantity, AT(theta)),
     .about = "0 explicit, 0.5 Crank-Nicolson, 1 backward Euler", .kind = &quantity_number,
     .most = 1},
    {KEY("scheme", read_choice, AT(scheme)), .about = "a kind of differencing, in place of theta",
     .option = scheme_name},
    {KEY("capacity", read_choice, AT(capacity)), .about = "the form of the capacity matrix",
     .option = capacity_name},
    {KEY("implicit_explicit", read_flag, AT(implicit_explicit)),
     .about = "treat explicitly the elements that are stable so"},
    {KEY("snapshots", read_either, 0),
     .about = "the times of fields to keep, or a number of equal intervals",
     .item = &snapshot_times, .otherwise = &snapshot_count},
    {0},
};

static bool check_duration(reader *in, analysis *a) {
    if ((a->steps.count > 0) == !isnan(a->end_time))
        return COMPLAIN(in, "needs either steps or end_time%s.",
                        a->steps.count ? ", not both" : "");
    if (a->steps.count > 0 && !(isnan(a->accuracy) && isnan(a->max_step)))
        return COMPLAIN(at_key(in, isnan(a->accuracy) ? "max_step" : "accuracy"),
                        "goes with end_time; with steps, they decide it.");
    if (a->end_time > MAX_STEPS * a->max_step)
        return COMPLAIN(at_key(in, "max_step"), "makes more than the limit of %d steps.",
                        MAX_STEPS);
    double count = 0;
    a->end_time = a->steps.count ? 0 : a->end_time;
    for (size_t k = 0; k < a->steps.count; k++) {
        count += (double)a->steps.item[k].count;
        a->end_time += (double)a->steps.item[k].count * a->steps.item[k].dt;
    }
    if (count > MAX_STEPS)
        return COMPLAIN(at_key(in, "steps"), "come to %.0f; the limit is %d.", count, MAX_STEPS);
    for (size_t k = 0; k < a->snapshot_times.count; k++) {
        const double *time = &a->snapshot_times.item[k];
        if (*time > a->end_time * (1 + 1e-9) || (k > 0 && *time <= time[-1]))
            return COMPLAIN(at_index(at_key(in, "snapshots"), k),
                            "is %g s; the times must increase, and not pass the end at %g s.",
                            *time, a->end_time);
    }
    return true;
}

bool check_analysis(reader *in, void *target) {
    analysis *a = target;
    if (!a->transient)
        return !(is_given(a->initial_temperature) || a->starts_steady || !isnan(a->max_step) ||
                 a->steps.count || !isnan(a->end_time) || !isnan(a->theta) || !isnan(a->accuracy) ||
                 a->snapshot_times.item || a->snapshot_count >= 0 || a->scheme || a->capacity ||
                 a->implicit_explicit) ||
               COMPLAIN(at_key(in, "type"),
                        "must be transient, as the analysis has a transient's keys.");
    const double theta = (double[]){a->theta, 0, 0, 0.5, 1}[a->scheme];
    if (!isnan(a->theta) && a->theta != theta)
        return COMPLAIN(at_key(in, "theta"), "must be %g for the %s scheme, or left out.", theta,
                        scheme_name(a->scheme));
    a->theta = theta;
    if (a->implicit_explicit && !(a->theta >= 0.5))
        return COMPLAIN(at_key(in, "implicit_explicit"), "needs a theta from 0.5 to 1.");
    if (a->capacity == CAPACITY_CONSISTENT && a->theta < 0.5)
        return COMPLAIN(at_key(in, "capacity"), "is always lumped when theta is below 0.5.");
    /* Error control cannot see that its long steps hold the heat back. */
    if ((a->replaces_exponential = a->scheme == SCHEME_EXPONENTIAL && a->steps.count == 0)) {
        a->scheme = SCHEME_AUTO;
        a->theta = NAN;
        a->capacity = CAPACITY_LUMPED;
    }
    return check_duration(in, a);
}

bool halve_steps(analysis *a, int times) {
    double count = 0;
    for (size_t k = 0; k < a->steps.count; k++)
        count += ldexp((double)a->steps.item[k].count, times);
    for (size_t k = 0; count <= MAX_STEPS && k < a->steps.count; k++) {
        step_run *run = &a->steps.item[k];
        *run = (step_run){(long)ldexp((double)run->count, times), ldexp(run->dt, -times)};
    }
    return count <= MAX_STEPS;
}
