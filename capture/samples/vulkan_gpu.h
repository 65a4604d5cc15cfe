// Just enough of a Vulkan renderer to have something to hang. Only describe() concerns the capture library.
#pragma once

#include <gpucrash/vulkan.h>

#include <cstdint>
#include <vector>

#include "capture/samples/sample.h"

namespace sample {

class VulkanGpu {
 public:
  // With a callback, the validation layer is required, and checks synchronization too.
  explicit VulkanGpu(PFN_vkDebugUtilsMessengerCallbackEXT on_message = nullptr);
  ~VulkanGpu();
  VulkanGpu(const VulkanGpu&) = delete;
  VulkanGpu& operator=(const VulkanGpu&) = delete;

  [[nodiscard]] gpucrash_vulkan_device describe() const;
  [[nodiscard]] Water& water() const { return *water_; }

  VkCommandBuffer begin_commands(VkCommandBufferLevel level = VK_COMMAND_BUFFER_LEVEL_PRIMARY);

  // Stands for some quick work. Commands of one submission must use different parts, from 1 to 15.
  void clear(VkCommandBuffer commands, std::uint32_t part) const;
  void simulate_water(VkCommandBuffer commands, std::uint32_t groups, std::uint32_t most_iterations) const;
  void begin_render_pass(VkCommandBuffer commands,
                         VkSubpassContents contents = VK_SUBPASS_CONTENTS_INLINE) const;

  void submit(const std::vector<VkCommandBuffer>& commands);
  void wait_patiently() const;          // In short steps, which a driver's time limit does not apply to.
  [[nodiscard]] VkResult wait() const;  // As a renderer would.

 private:
  void create_instance(PFN_vkDebugUtilsMessengerCallbackEXT on_message);
  void create_device();
  void create_buffer();
  void create_pipeline();
  void create_render_pass();

  VkInstance instance_{};
  VkDebugUtilsMessengerEXT messenger_{};
  VkPhysicalDevice physical_device_{};
  std::vector<const char*> extensions_;
  VkPhysicalDeviceCoherentMemoryFeaturesAMD coherent_memory_{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COHERENT_MEMORY_FEATURES_AMD, nullptr, VK_TRUE};
  VkPhysicalDeviceFaultFeaturesEXT fault_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FAULT_FEATURES_EXT, nullptr,
                                          VK_TRUE};
  float priority_ = 1;
  VkDeviceQueueCreateInfo queue_info_{
      VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, 1, &priority_};
  VkDeviceCreateInfo device_info_{VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, nullptr, 0, 1, &queue_info_};
  VkDevice device_{};
  VkQueue queue_{};
  VkCommandPool pool_{};
  VkFence fence_{};
  VkBuffer buffer_{};
  VkDeviceMemory memory_{};
  Water* water_ = nullptr;
  VkDescriptorSetLayout set_layout_{};
  VkDescriptorPool descriptor_pool_{};
  VkDescriptorSet set_{};
  VkPipelineLayout pipeline_layout_{};
  VkPipeline pipeline_{};
  VkRenderPass render_pass_{};
  VkFramebuffer framebuffer_{};
};

}  // namespace sample
