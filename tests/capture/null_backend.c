#include "null_backend.h"

static gpucrash_result open_null(void* state, const void* argument, const gpucrash_backend_request* request,
                                 gpucrash_backend_device* device) {
  (void)argument;
  *(uint32_t**)state = (uint32_t*)request->pages;
  device->name = "Null";
  return GPUCRASH_OK;
}

/* A list's last write is its own end. */
static void write_null(void* state, const gpucrash_backend_list* list, uint32_t word) {
  struct null_commands* commands = (struct null_commands*)list->commands;
  commands->last_word = *(uint32_t**)state + word;
  commands->value = list->value;
}

gpucrash_result null_create(const gpucrash_config* config, gpucrash_context** context) {
  const gpucrash_backend backend = {.struct_size = sizeof backend,
                                    .state_size = sizeof(uint32_t*),
                                    .open = open_null,
                                    .write_begin = write_null,
                                    .write_end = write_null};
  return gpucrash_create(config, &backend, NULL, context);
}

void null_finish(const struct null_commands* commands) {
  *(volatile uint32_t*)commands->last_word = commands->value;
}
