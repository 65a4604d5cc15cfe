find_package(doctest REQUIRED)

add_library(gpucrash_test_main OBJECT ${PROJECT_SOURCE_DIR}/tests/main.cpp)
target_link_libraries(gpucrash_test_main PUBLIC doctest::doctest)
gpucrash_configure_target(gpucrash_test_main 17)

# gpucrash_add_unit_test(NAME SOURCES file... LIBRARIES target...)
# Builds a doctest program that links only the named targets, so a wrong dependency fails to link.
function(gpucrash_add_unit_test name)
  cmake_parse_arguments(ARG "" "" "SOURCES;LIBRARIES" ${ARGN})
  add_executable(${name} ${ARG_SOURCES})
  target_link_libraries(${name} PRIVATE gpucrash_test_main ${ARG_LIBRARIES})
  target_compile_definitions(${name} PRIVATE
    GPUCRASH_TESTDATA="${PROJECT_SOURCE_DIR}/testdata" DOCTEST_CONFIG_SUPER_FAST_ASSERTS)
  gpucrash_configure_target(${name} 20)
  if(NOT MSVC)
    target_compile_options(${name} PRIVATE -O0) # Assertions are slow to optimise and gain nothing.
  endif()
  add_test(NAME ${name} COMMAND ${name})
endfunction()
