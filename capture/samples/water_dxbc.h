// The compute shader of water.comp without its iteration limit, as cs_5_0 byte code, so that the sample needs
// no HLSL compiler. Any change needs a new checksum.
#pragma once

#include <cstdint>

namespace sample {

// clang-format off
inline constexpr std::uint32_t kWaterShader[] = {
    0x43425844,                                      // "DXBC"
    0x883B565A, 0xDA4ECC20, 0x01141CA9, 0xBF407E1D,  // checksum
    1, 220, 3, 44, 60, 76,                           // version, size, three chunks and their offsets
    0x4E475349, 8, 0, 8,                             // "ISGN": no inputs
    0x4E47534F, 8, 0, 8,                             // "OSGN": no outputs
    0x58454853, 136, 0x00050050, 34,                 // "SHEX": cs_5_0
    0x0100086A,                                      // dcl_globalFlags refactoringAllowed
    0x0300009D, 0x0011E000, 0,                       // dcl_uav_raw u0
    0x02000068, 1,                                   // dcl_temps 1
    0x0400009B, 8, 1, 1,                             // dcl_thread_group 8, 1, 1
    0x070000AD, 0x0011E000, 0, 0x4001, 4, 0x4001, 1, // atomic_iadd u0, l(4), l(1)
    0x01000030,                                      // loop
    0x090000B4, 0x00100012, 0,                       //   imm_atomic_iadd r0.x,
                0x0011E000, 0, 0x4001, 0, 0x4001, 0, //                   u0, l(0), l(0)
    0x03040003, 0x0010000A, 0,                       //   breakc_nz r0.x
    0x01000016,                                      // endloop
    0x0100003E,                                      // ret
};
// clang-format on

}  // namespace sample
