#include "capture/vulkan/device.h"

#include <algorithm>
#include <cstdio>
#include <cstring>

namespace gpucrash::capture::vulkan {
namespace {

bool has_extension(const VkDeviceCreateInfo& info, const char* name) {
  return std::any_of(info.ppEnabledExtensionNames, info.ppEnabledExtensionNames + info.enabledExtensionCount,
                     [name](const char* enabled) { return std::strcmp(enabled, name) == 0; });
}

template <class Features>
bool has_feature(const VkDeviceCreateInfo& info, VkStructureType type, VkBool32 Features::*feature) {
  for (const void* link = info.pNext; link != nullptr;) {
    VkBaseInStructure base;
    std::memcpy(&base, link, sizeof base);
    if (base.sType == type) return static_cast<const Features*>(link)->*feature != VK_FALSE;
    link = base.pNext;
  }
  return false;
}

template <class Function>
bool assign(Function& function, PFN_vkVoidFunction address) {
  function = reinterpret_cast<Function>(address);
  return address != nullptr;
}

void report_address(const VkDeviceFaultAddressInfoEXT& info, gpucrash_report* report) {
  const auto add_fault = [&](std::uint32_t finding) {
    gpucrash_report_add(report, finding, info.reportedAddress, info.addressPrecision, nullptr);
  };
  // Where a shader was is no page fault, and must not be looked up among the resources.
  const auto add_note = [&](const char* what) {
    char text[96];
    std::snprintf(text, sizeof text, "%s 0x%llx", what,
                  static_cast<unsigned long long>(info.reportedAddress));
    gpucrash_report_add(report, GPUCRASH_FINDING_NOTE, 0, 0, text);
  };
  switch (info.addressType) {
    case VK_DEVICE_FAULT_ADDRESS_TYPE_READ_INVALID_EXT: return add_fault(GPUCRASH_FINDING_READ_FAULT);
    case VK_DEVICE_FAULT_ADDRESS_TYPE_WRITE_INVALID_EXT: return add_fault(GPUCRASH_FINDING_WRITE_FAULT);
    case VK_DEVICE_FAULT_ADDRESS_TYPE_EXECUTE_INVALID_EXT: return add_fault(GPUCRASH_FINDING_EXECUTE_FAULT);
    case VK_DEVICE_FAULT_ADDRESS_TYPE_INSTRUCTION_POINTER_UNKNOWN_EXT: return add_note("a shader was at");
    case VK_DEVICE_FAULT_ADDRESS_TYPE_INSTRUCTION_POINTER_INVALID_EXT:
      return add_note("invalid instruction at");
    case VK_DEVICE_FAULT_ADDRESS_TYPE_INSTRUCTION_POINTER_FAULT_EXT:
      return add_note("faulting instruction at");
    default: return;
  }
}

}  // namespace

bool load_device(const gpucrash_vulkan_device& given, Device& device) {
  device.physical = given.physical_device;
  device.handle = given.device;
  device.callbacks = given.allocation_callbacks;

#define GPUCRASH_LOAD(name) \
  if (!assign(device.name, load(#name))) return false;
  {
    const auto load = [&](const char* name) { return given.get_instance_proc_addr(given.instance, name); };
    GPUCRASH_VULKAN_INSTANCE_FUNCTIONS(GPUCRASH_LOAD)
  }
  const auto load = [&](const char* name) { return device.vkGetDeviceProcAddr(device.handle, name); };
  GPUCRASH_VULKAN_DEVICE_FUNCTIONS(GPUCRASH_LOAD)
#undef GPUCRASH_LOAD

  const VkDeviceCreateInfo& info = *given.device_info;
  if (has_extension(info, VK_AMD_BUFFER_MARKER_EXTENSION_NAME)) {
    assign(device.vkCmdWriteBufferMarkerAMD, load("vkCmdWriteBufferMarkerAMD"));
  }
  if (has_extension(info, VK_EXT_EXTERNAL_MEMORY_HOST_EXTENSION_NAME)) {
    assign(device.vkGetMemoryHostPointerPropertiesEXT, load("vkGetMemoryHostPointerPropertiesEXT"));
  }
  if (has_extension(info, VK_EXT_DEVICE_FAULT_EXTENSION_NAME) &&
      has_feature(info, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FAULT_FEATURES_EXT,
                  &VkPhysicalDeviceFaultFeaturesEXT::deviceFault)) {
    assign(device.vkGetDeviceFaultInfoEXT, load("vkGetDeviceFaultInfoEXT"));
  }
  device.coherent_memory = has_extension(info, VK_AMD_DEVICE_COHERENT_MEMORY_EXTENSION_NAME) &&
                           has_feature(info, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COHERENT_MEMORY_FEATURES_AMD,
                                       &VkPhysicalDeviceCoherentMemoryFeaturesAMD::deviceCoherentMemory);
  return true;
}

void report_faults(const Device& device, gpucrash_report* report) {
  if (device.vkGetDeviceFaultInfoEXT == nullptr) return;
  constexpr std::uint32_t kAddresses = 256;  // Instruction pointers can outnumber faults by far.
  constexpr std::uint32_t kVendorFaults = 16;
  VkDeviceFaultAddressInfoEXT addresses[kAddresses] = {};
  VkDeviceFaultVendorInfoEXT vendor_faults[kVendorFaults] = {};
  auto counts = make<VkDeviceFaultCountsEXT>(VK_STRUCTURE_TYPE_DEVICE_FAULT_COUNTS_EXT);
  counts.addressInfoCount = kAddresses;
  counts.vendorInfoCount = kVendorFaults;
  auto info = make<VkDeviceFaultInfoEXT>(VK_STRUCTURE_TYPE_DEVICE_FAULT_INFO_EXT);
  info.pAddressInfos = addresses;
  info.pVendorInfos = vendor_faults;
  const VkResult result = device.vkGetDeviceFaultInfoEXT(device.handle, &counts, &info);
  if (result != VK_SUCCESS && result != VK_INCOMPLETE) return;

  if (info.description[0] != 0) gpucrash_report_add(report, GPUCRASH_FINDING_NOTE, 0, 0, info.description);
  for (std::uint32_t i = 0; i < std::min(counts.addressInfoCount, kAddresses); ++i) {
    report_address(addresses[i], report);
  }
  for (std::uint32_t i = 0; i < std::min(counts.vendorInfoCount, kVendorFaults); ++i) {
    const VkDeviceFaultVendorInfoEXT& fault = vendor_faults[i];
    char text[VK_MAX_DESCRIPTION_SIZE + 64];
    std::snprintf(text, sizeof text, "vendor fault 0x%llx (data 0x%llx): %.255s",
                  static_cast<unsigned long long>(fault.vendorFaultCode),
                  static_cast<unsigned long long>(fault.vendorFaultData), fault.description);
    gpucrash_report_add(report, GPUCRASH_FINDING_NOTE, 0, 0, text);
  }
}

}  // namespace gpucrash::capture::vulkan
