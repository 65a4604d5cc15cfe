add_library(gpucrash_model STATIC crash.cpp dred.cpp result_code.cpp tree_builder.cpp)
gpucrash_configure_target(gpucrash_model 17)
