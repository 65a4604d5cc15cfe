// The parts of a dump that have a reader of their own.
#pragma once

#include "model/crash.h"
#include "parsers/dump/sections.h"

namespace gpucrash::dump {

// A tree for each queue: frames, the command lists submitted in them, and their markers.
void read_markers(const Sections& sections, Crash& crash);

// A tree for each command list that DRED reported.
void read_dred_lists(const Sections& sections, Crash& crash);

// What the driver said after a loss, and the resources at and around the fault address.
void read_faults(const Sections& sections, Crash& crash);

}  // namespace gpucrash::dump
