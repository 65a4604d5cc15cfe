#include <gpucrash/capture.h>

#ifdef WITH_BACKENDS
#include <gpucrash/d3d12.h>
#include <gpucrash/vulkan.h>
#endif

#include "../null_backend.h"

int main(int argc, char** argv) {
  gpucrash_context* context = NULL;
  gpucrash_queue queue;
  gpucrash_list list;
  struct null_commands commands;
  if (argc != 2) return 2;
#ifdef WITH_BACKENDS
  if (gpucrash_vulkan_create(NULL, NULL, &context) != GPUCRASH_ERROR_INVALID_ARGUMENT ||
      gpucrash_d3d12_create(NULL, NULL, &context) != GPUCRASH_ERROR_INVALID_ARGUMENT) {
    return 1;
  }
#endif
  const int failed = null_create(NULL, &context) ||
                     gpucrash_queue_create(context, GPUCRASH_QUEUE_GRAPHICS, "Queue", &queue) ||
                     gpucrash_list_begin(context, &commands, "List", 0, &list) ||
                     gpucrash_marker_begin(list, GPUCRASH_MARKER_PASS, "Marker from C") ||
                     gpucrash_marker_end(list) || gpucrash_list_end(list) ||
                     gpucrash_submit(context, queue, &list, 1) || gpucrash_dump(context, argv[1], 0);
  gpucrash_destroy(context);
  return failed;
}
