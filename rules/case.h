// Everything that the rules look at: the facts of one crash, from however many files, and its failure.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "rules/report.h"
#include "rules/timeline.h"

namespace gpucrash {

struct Case {
  Crash facts;        // Its events have been sorted into the next three.
  Incident incident;  // No events if nothing failed.
  std::vector<Incident> later;
  Incident outlived;

  std::optional<Fault> fault;
  std::vector<Suspect> suspects;
  Identity identity;
  std::string culprit;                    // The other process that a kernel log blames for a reset.
  Confidence ceiling = Confidence::high;  // Lower when the files contradict each other.

  // Whether part of an input could not be read.
  [[nodiscard]] bool is_incomplete() const;
};

// The case that one file makes.
Case make_case(Crash&& crash);

// Works out the fault and the suspects from the facts and the incident.
void find_fault_and_suspects(Case& subject);

// The process that a driver names for the incident.
std::string process_named_in(const Incident& incident);

}  // namespace gpucrash
