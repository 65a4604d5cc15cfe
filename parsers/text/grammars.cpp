// The list of text grammars. To add one, write its file and name its function here.
#include "parsers/text/parser.h"

// Declares and calls the function, which spares each grammar a header.
#define GRAMMAR(function)      \
  [] {                         \
    extern Grammar function(); \
    return function();         \
  }()

namespace gpucrash {

const std::vector<Grammar>& grammars() {
  static const std::vector<Grammar> kGrammars = {
      GRAMMAR(unreal_session),
      GRAMMAR(unreal_features),
      GRAMMAR(unreal_adapter),
      GRAMMAR(unreal_failed_call),
      GRAMMAR(unreal_device_loss),
      GRAMMAR(unreal_d3d12_breadcrumbs),
      GRAMMAR(unreal_rhi_breadcrumbs),
      GRAMMAR(unreal_vulkan_markers),
      GRAMMAR(unreal_dred),
      GRAMMAR(unreal_page_fault),
      GRAMMAR(unreal_aftermath),
      GRAMMAR(unreal_aftermath_decoded),
      GRAMMAR(unreal_metal),
      GRAMMAR(unreal_memory),
      GRAMMAR(unreal_profile),
      GRAMMAR(unreal_fatal),
      GRAMMAR(amdgpu),
      GRAMMAR(nvidia_kernel),
      GRAMMAR(intel_kernel),
      GRAMMAR(mesa),
      GRAMMAR(metal_errors),
      GRAMMAR(dxvk),
      GRAMMAR(vkd3d),
      GRAMMAR(vulkan_fault),
      GRAMMAR(debug_layers),
      GRAMMAR(godot),
      GRAMMAR(unity),
      GRAMMAR(wgpu),
      GRAMMAR(fidelityfx),
      GRAMMAR(windbg_dred),
      GRAMMAR(rgd_text),
      GRAMMAR(cpu_crashes),
      GRAMMAR(result_codes),  // Last: it reads only the lines that no other grammar claims.
  };
  return kGrammars;
}

}  // namespace gpucrash
