// The Vulkan paths that no software driver offers, against a driver that checks the specification's rules.
#include <gpucrash/vulkan.h>

#include <cstring>
#include <map>

#include "tests/capture/rig.h"

namespace gpucrash::test {
namespace {

constexpr VkMemoryPropertyFlags kHost =
    VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
enum MemoryType : std::uint32_t { kVideo, kVisibleVideo, kSystem, kCoherentSystem };

struct Driver {
  std::vector<const char*> extensions;
  bool features = true;
  bool refuses_import = false;
  std::uint32_t importable_types = 1 << kSystem;
  std::vector<VkDeviceFaultAddressInfoEXT> faults;

  int objects = 0;
  VkDeviceSize size = 0;
  std::uint32_t memory_type = 0;
  std::vector<std::uint32_t> allocation;
  std::uint32_t* memory = nullptr;
  bool in_render_pass = false;
  bool lost = false;
  std::string commands;  // T and B for markers at the top and bottom, F for a fill, | for a barrier.
  std::vector<std::pair<VkDeviceSize, std::uint32_t>> writes;

  void write(char command, VkDeviceSize offset, std::uint32_t value) {
    CHECK(offset % 4 == 0);
    CHECK(offset + 4 <= size);
    commands += command;
    writes.emplace_back(offset, value);
  }
};
Driver driver;

template <class Handle>
Handle handle() {
  return reinterpret_cast<Handle>(&driver);
}

void get_properties(VkPhysicalDevice /*device*/, VkPhysicalDeviceProperties2* properties) {
  CHECK(properties->sType == VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2);
  properties->properties = {.driverVersion = 551U << 22 | 3U << 14, .vendorID = 0x10DE, .deviceName = "Fake"};
  if (auto* host = static_cast<VkPhysicalDeviceExternalMemoryHostPropertiesEXT*>(properties->pNext)) {
    host->minImportedHostPointerAlignment = 4096;
  }
}

void get_memory_types(VkPhysicalDevice /*device*/, VkPhysicalDeviceMemoryProperties* properties) {
  constexpr VkMemoryPropertyFlags kLocal = VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT;
  *properties = {4,
                 {{kLocal}, {kLocal | kHost}, {kHost}, {kHost | VK_MEMORY_PROPERTY_DEVICE_COHERENT_BIT_AMD}}};
}

VkResult create_buffer(VkDevice /*device*/, const VkBufferCreateInfo* info,
                       const VkAllocationCallbacks* /*callbacks*/, VkBuffer* buffer) {
  CHECK((info->usage & VK_BUFFER_USAGE_TRANSFER_DST_BIT) != 0);
  CHECK(info->sharingMode == VK_SHARING_MODE_CONCURRENT);
  CHECK(info->queueFamilyIndexCount == 3);
  driver.size = info->size;
  ++driver.objects;
  *buffer = handle<VkBuffer>();
  return VK_SUCCESS;
}

VkResult allocate(VkDevice /*device*/, const VkMemoryAllocateInfo* info,
                  const VkAllocationCallbacks* /*callbacks*/, VkDeviceMemory* memory) {
  if (const auto* source = static_cast<const VkImportMemoryHostPointerInfoEXT*>(info->pNext)) {
    CHECK((driver.importable_types >> info->memoryTypeIndex & 1) == 1);
    CHECK(info->allocationSize % 4096 == 0);
    if (driver.refuses_import) return VK_ERROR_INVALID_EXTERNAL_HANDLE;
    driver.memory = static_cast<std::uint32_t*>(source->pHostPointer);
  } else {
    driver.allocation.assign(info->allocationSize / 4, 1);  // Not zero, and the first list's id.
    driver.memory = driver.allocation.data();
  }
  driver.memory_type = info->memoryTypeIndex;
  ++driver.objects;
  *memory = handle<VkDeviceMemory>();
  return VK_SUCCESS;
}

VkResult get_faults(VkDevice /*device*/, VkDeviceFaultCountsEXT* counts, VkDeviceFaultInfoEXT* info) {
  CHECK(driver.lost);
  CHECK(counts->sType == VK_STRUCTURE_TYPE_DEVICE_FAULT_COUNTS_EXT);
  CHECK(info->sType == VK_STRUCTURE_TYPE_DEVICE_FAULT_INFO_EXT);
  CHECK(counts->vendorBinarySize == 0);
  std::strcpy(info->description, "MMU fault");
  counts->addressInfoCount =
      std::min(counts->addressInfoCount, static_cast<std::uint32_t>(driver.faults.size()));
  std::copy_n(driver.faults.begin(), counts->addressInfoCount, info->pAddressInfos);
  counts->vendorInfoCount = 1;
  info->pVendorInfos[0] = {"Texture unit", 0x12, 0x34};
  return counts->addressInfoCount < driver.faults.size() ? VK_INCOMPLETE : VK_SUCCESS;
}

// The cast to the function's own type checks its signature.
#define FAKE(name, ...) \
  { #name, reinterpret_cast < PFN_vkVoidFunction>(static_cast <PFN_##name>(__VA_ARGS__)) }

PFN_vkVoidFunction find_function(const char* name) {
  static const std::map<std::string, PFN_vkVoidFunction> functions{
      FAKE(vkGetDeviceProcAddr, [](auto, const char* wanted) { return find_function(wanted); }),
      FAKE(vkGetPhysicalDeviceProperties2, get_properties),
      FAKE(vkGetPhysicalDeviceMemoryProperties, get_memory_types),
      FAKE(vkGetPhysicalDeviceQueueFamilyProperties, [](auto, std::uint32_t* count, auto) { *count = 3; }),
      FAKE(vkCreateBuffer, create_buffer),
      FAKE(vkAllocateMemory, allocate),
      FAKE(vkDestroyBuffer, [](auto, auto, auto) { --driver.objects; }),
      FAKE(vkFreeMemory, [](auto, auto, auto) { --driver.objects; }),
      FAKE(vkBindBufferMemory, [](auto, auto, auto, auto) { return VK_SUCCESS; }),
      FAKE(vkGetBufferMemoryRequirements,
           [](auto, auto, VkMemoryRequirements* needs) {
             *needs = {driver.size, 4, 0xF};
           }),
      FAKE(vkMapMemory,
           [](auto, auto, auto, auto, auto, void** data) {
             *data = driver.memory;
             return VK_SUCCESS;
           }),
      FAKE(vkGetMemoryHostPointerPropertiesEXT,
           [](auto, auto, auto, VkMemoryHostPointerPropertiesEXT* properties) {
             properties->memoryTypeBits = driver.importable_types;
             return VK_SUCCESS;
           }),
      FAKE(vkCmdFillBuffer,
           [](auto, auto, VkDeviceSize offset, auto, std::uint32_t value) {
             CHECK_FALSE(driver.in_render_pass);
             driver.write('F', offset, value);
           }),
      FAKE(vkCmdWriteBufferMarkerAMD,
           [](auto, VkPipelineStageFlagBits stage, auto, VkDeviceSize offset, std::uint32_t value) {
             driver.write(stage == VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT      ? 'T'
                          : stage == VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT ? 'B'
                                                                          : '?',
                          offset, value);
           }),
      FAKE(vkCmdPipelineBarrier,
           [](auto, auto, auto, auto, auto, auto, auto, auto, auto, auto) {
             CHECK_FALSE(driver.in_render_pass);
             driver.commands += '|';
           }),
      FAKE(vkGetDeviceFaultInfoEXT, get_faults),
  };
  return functions.at(name);
}

// Creates a context on the driver as it is set up, and hangs it in the second of two draws.
struct Hang {
  explicit Hang(const gpucrash_config& config = default_config()) {
    const VkBool32 on = driver.features ? VK_TRUE : VK_FALSE;
    VkPhysicalDeviceFaultFeaturesEXT fault{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FAULT_FEATURES_EXT, nullptr, on};
    const VkPhysicalDeviceCoherentMemoryFeaturesAMD coherent{
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COHERENT_MEMORY_FEATURES_AMD, &fault, on};
    const VkDeviceCreateInfo info{
        .sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
        .pNext = &coherent,
        .enabledExtensionCount = static_cast<std::uint32_t>(driver.extensions.size()),
        .ppEnabledExtensionNames = driver.extensions.data()};
    const gpucrash_vulkan_device device{
        sizeof device,        [](VkInstance, const char* name) { return find_function(name); },
        handle<VkInstance>(), handle<VkPhysicalDevice>(),
        handle<VkDevice>(),   &info};
    REQUIRE(gpucrash_vulkan_create(&config, &device, &context) == GPUCRASH_OK);

    gpucrash_queue queue{};
    gpucrash_list list{};
    gpucrash_queue_create(context, GPUCRASH_QUEUE_GRAPHICS, "Graphics", &queue);
    gpucrash_list_begin(context, handle<VkCommandBuffer>(), "L", 0, &list);
    record_script(list, "Render(");
    driver.in_render_pass = true;
    record_script(list, "A B(");
    const std::size_t reached = driver.writes.size();
    record_script(list, ")");
    driver.in_render_pass = false;
    record_script(list, ")");
    gpucrash_list_end(list);
    REQUIRE(gpucrash_submit(context, queue, &list, 1) == GPUCRASH_OK);
    for (std::size_t i = 0; i < reached; ++i)
      driver.memory[driver.writes[i].first / 4] = driver.writes[i].second;
  }

  ~Hang() {
    gpucrash_destroy(context);
    CHECK(driver.objects == 0);
    driver = {};
  }

  [[nodiscard]] Crash lose() const {
    driver.lost = true;
    return parse(dump_bytes(context, VK_ERROR_DEVICE_LOST));
  }

  gpucrash_context* context = nullptr;
};

TEST_CASE("without the buffer marker, fills stay out of render passes and an end waits for earlier work") {
  const Hang hang;
  CHECK(driver.commands == "FF|F|F|");
  CHECK(driver.memory_type == kSystem);
  const Crash crash = hang.lose();
  CHECK(last_outline(crash) == ">Render(?A ?B)");
  CHECK(only_event_is(crash, EventKind::device_lost));
  CHECK(crash.device.vendor.value == Vendor::nvidia);
  CHECK(crash.device.driver_version.value == "551.03");
}

TEST_CASE("the buffer marker sees inside render passes, with no barriers but those of sync mode") {
  driver.extensions = {VK_AMD_BUFFER_MARKER_EXTENSION_NAME};
  gpucrash_config config = default_config();
  SUBCASE("plain") {}
  SUBCASE("sync mode") {
    config.sync_filter = "all";
  }
  const Hang hang(config);
  CHECK(driver.commands == (config.sync_filter != nullptr ? "TTTBTBB|B" : "TTTBTBBB"));
  CHECK(last_outline(hang.lose()) == ">Render(+A >B)");
}

TEST_CASE("device-coherent memory and fault reports need their features as well as their extensions") {
  for (const bool features : {true, false}) {
    driver.extensions = {VK_AMD_DEVICE_COHERENT_MEMORY_EXTENSION_NAME, VK_EXT_DEVICE_FAULT_EXTENSION_NAME};
    driver.features = features;
    const Hang hang;
    CHECK(driver.memory_type == (features ? kCoherentSystem : kSystem));
    CHECK(hang.lose().events.size() == (features ? 3 : 1));
  }
}

TEST_CASE("a device fault gives its address and resource, and an instruction pointer is no fault") {
  driver.extensions = {VK_EXT_DEVICE_FAULT_EXTENSION_NAME};
  driver.faults = {{VK_DEVICE_FAULT_ADDRESS_TYPE_INSTRUCTION_POINTER_UNKNOWN_EXT, 0xAB00, 1},
                   {VK_DEVICE_FAULT_ADDRESS_TYPE_READ_INVALID_EXT, 0x7000, 0x1000}};
  driver.faults.resize(1000, {VK_DEVICE_FAULT_ADDRESS_TYPE_NONE_EXT});  // Too many, so VK_INCOMPLETE.
  const Hang hang;
  gpucrash_resource resource{};
  gpucrash_resource_create(hang.context, "Indices", 0x7800, 64, 0, &resource);
  CHECK(
      only_event_is(parse(dump_bytes(hang.context, VK_ERROR_OUT_OF_DEVICE_MEMORY)), EventKind::call_failed));

  const Crash crash = hang.lose();
  REQUIRE(crash.events.size() == 5);
  CHECK(crash.events[1].origin.text == "MMU fault");
  CHECK(crash.events[2].kind == EventKind::notice);
  CHECK(crash.events[2].origin.text == "a shader was at 0xab00");
  CHECK(crash.events[3].kind == EventKind::page_fault);
  CHECK(crash.events[3].origin.text == "page fault at 0x7000 (read), to within 4096 bytes");
  CHECK(crash.events[4].origin.text == "vendor fault 0x12 (data 0x34): Texture unit");
  CHECK(crash.resources.at(0).listed_at_fault);
}

TEST_CASE("the flight recorder is imported where it can be, and otherwise copied") {
  driver.extensions = {VK_EXT_EXTERNAL_MEMORY_HOST_EXTENSION_NAME};
  bool imported = false;
  SUBCASE("imported") {
    imported = true;
  }
  SUBCASE("the driver refuses a file") {
    driver.refuses_import = true;
  }
  SUBCASE("it would not be device-coherent") {
    driver.extensions.push_back(VK_AMD_DEVICE_COHERENT_MEMORY_EXTENSION_NAME);
  }
  const Folder folder;
  const std::string path = folder.file("flight");
  gpucrash_config config = default_config();
  config.flight_recorder_path = path.c_str();
  const Hang hang(config);
  CHECK(last_outline(parse(read_bytes(path))) == (imported ? ">Render(?A ?B)" : "-Render(-A -B)"));
  gpucrash_poll(hang.context, 10);
  CHECK(last_outline(parse(read_bytes(path))) == ">Render(?A ?B)");
}

}  // namespace
}  // namespace gpucrash::test
