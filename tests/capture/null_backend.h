/* A backend that records nothing, and whose GPU finishes a list when it is told to. In C, for the C tests. */
#ifndef GPUCRASH_TESTS_NULL_BACKEND_H
#define GPUCRASH_TESTS_NULL_BACKEND_H

#include <gpucrash/backend.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Pass one as a list's commands. */
struct null_commands {
  uint32_t* last_word;
  uint32_t value;
};

gpucrash_result null_create(const gpucrash_config* config, gpucrash_context** context);

/* Call it after the list is submitted. */
void null_finish(const struct null_commands* commands);

#ifdef __cplusplus
}
#endif

#endif
