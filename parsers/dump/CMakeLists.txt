target_sources(gpucrash_parsers PRIVATE dred_lists.cpp dump.cpp faults.cpp markers.cpp sections.cpp)
