// A Vulkan device as the backend sees it: its functions, and the extensions that were enabled on it.
#pragma once

#include <gpucrash/backend.h>
#include <gpucrash/vulkan.h>

#include <cstdint>

// clang-format off
#define GPUCRASH_VULKAN_INSTANCE_FUNCTIONS(X) \
  X(vkGetDeviceProcAddr) \
  X(vkGetPhysicalDeviceMemoryProperties) \
  X(vkGetPhysicalDeviceProperties2) \
  X(vkGetPhysicalDeviceQueueFamilyProperties)

#define GPUCRASH_VULKAN_DEVICE_FUNCTIONS(X) \
  X(vkAllocateMemory) \
  X(vkBindBufferMemory) \
  X(vkCmdFillBuffer) \
  X(vkCmdPipelineBarrier) \
  X(vkCreateBuffer) \
  X(vkDestroyBuffer) \
  X(vkFreeMemory) \
  X(vkGetBufferMemoryRequirements) \
  X(vkMapMemory)
// clang-format on

namespace gpucrash::capture::vulkan {

struct Device {
  VkPhysicalDevice physical;
  VkDevice handle;
  const VkAllocationCallbacks* callbacks;
  bool coherent_memory;

#define GPUCRASH_DECLARE(name) PFN_##name name;
  GPUCRASH_VULKAN_INSTANCE_FUNCTIONS(GPUCRASH_DECLARE)
  GPUCRASH_VULKAN_DEVICE_FUNCTIONS(GPUCRASH_DECLARE)
#undef GPUCRASH_DECLARE

  // Null unless their extensions are enabled.
  PFN_vkCmdWriteBufferMarkerAMD vkCmdWriteBufferMarkerAMD;
  PFN_vkGetMemoryHostPointerPropertiesEXT vkGetMemoryHostPointerPropertiesEXT;
  PFN_vkGetDeviceFaultInfoEXT vkGetDeviceFaultInfoEXT;
};

// False if a function of Vulkan 1.1 is missing.
bool load_device(const gpucrash_vulkan_device& given, Device& device);

// Adds what VK_EXT_device_fault says, if it is enabled. The device must be lost.
void report_faults(const Device& device, gpucrash_report* report);

// Makes a structure with its type set and all else zero.
template <class Structure>
Structure make(VkStructureType type) {
  Structure structure{};
  structure.sType = type;
  return structure;
}

}  // namespace gpucrash::capture::vulkan
