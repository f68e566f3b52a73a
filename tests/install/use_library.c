/* A user's program: use_library DOCUMENT ITERATIONS cancels after that many events. */
#include <krytherm.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>

static int print_event(void *left, const char *event_json) {
    (void)puts(event_json);
    return --*(long *)left == 0;
}

int main(int argc, char **argv) {
    long left = argc > 2 ? strtol(argv[2], NULL, 10) : -1;
    char *answer = NULL;
    (void)setlocale(LC_ALL, "");
    const krytherm_status status = argc > 1
                                       ? krytherm_solve_file(argv[1], print_event, &left, &answer)
                                       : krytherm_solve("{}", 2, NULL, NULL, &answer);
    (void)puts(answer ? answer : "null");
    krytherm_free(answer);
    return (int)status;
}
