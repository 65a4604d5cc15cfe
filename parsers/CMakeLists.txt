# Globbed, so that a new source takes one file and one line in text/grammars.cpp.
file(GLOB sources CONFIGURE_DEPENDS *.cpp */*.cpp)
add_library(gpucrash_parsers STATIC ${sources})
target_link_libraries(gpucrash_parsers
  PUBLIC gpucrash_model
  PRIVATE gpucrash::re2 gpucrash::minizip gpucrash::zlib gpucrash::pugixml nlohmann_json::nlohmann_json)
gpucrash_configure_target(gpucrash_parsers 20)
