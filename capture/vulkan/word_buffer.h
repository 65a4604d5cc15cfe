// The buffer that markers are written to.
#pragma once

#include "capture/vulkan/device.h"

namespace gpucrash::capture::vulkan {

struct WordBuffer {
  VkBuffer buffer;
  VkDeviceMemory memory;
  void* words;  // Zeroed. Mapped memory stays readable after the device is lost.
  bool device_coherent;
};

// Puts it in the flight recorder's pages if the driver allows that, and otherwise in memory of its own.
bool create_word_buffer(const Device& device, const gpucrash_backend_request& request, WordBuffer& buffer);
void destroy_word_buffer(const Device& device, WordBuffer& buffer);

}  // namespace gpucrash::capture::vulkan
