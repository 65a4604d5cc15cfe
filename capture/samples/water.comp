#version 450
// A solver that iterates until the water is calm. Nothing on the GPU ever makes it so.

layout(local_size_x = 8) in;
layout(binding = 0) buffer Water { uint calm; uint started; };
layout(push_constant) uniform Settings { uint most_iterations; };

void main() {
  atomicAdd(started, 1u);
  for (uint i = 0u; i < most_iterations && atomicAdd(calm, 0u) == 0u; ++i) {}
}
