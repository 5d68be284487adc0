// Wires that may be joined, as straight sections with polynomial currents.
//
// A section of n terms has n functions of x, which runs from −1 to 1 along it: (1 − x)/2 and
// (1 + x)/2, which carry current through its ends, and the integrals of P₁ to P_(n−2), which vanish
// at both. The functions are numbered through all the sections in turn.
#pragma once

#include <optional>
#include <vector>

#include "wire/ground.hpp"
#include "wire/moments.hpp"

namespace beamsmith::wire {

struct JoinedWires {
  std::vector<Section> sections;
  ComplexVector series_ohms;  // per wavelength, on each section
  // Unknown u is the sum over both columns of `signs` times the function that `functions` names.
  Eigen::Matrix<Index, Eigen::Dynamic, 2> functions;
  Eigen::Matrix<double, Eigen::Dynamic, 2> signs;
  bool has_ground = false;  // a perfect one, unless there is a table
  std::optional<GroundTable> table;
};

// The number of each section's first function, and last the count of all. It checks the wires.
std::vector<Index> first_functions(const JoinedWires& wires);

// The current at x on a section, from the amount of each of its functions.
Complex current_at(double x, View<ComplexVector> amounts);

}  // namespace beamsmith::wire
