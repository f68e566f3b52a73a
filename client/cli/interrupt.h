/* Ctrl-C: the first asks for an orderly end, and a second ends the program. */
#pragma once

#include <stdbool.h>

void catch_interrupt(void);
bool was_interrupted(void);
/* Forgets the first, and lets the next end the program. */
void release_interrupt(void);
