// A deck's formulas as a list of steps. `beamsmith/plan/formulas.py` describes each field.
#pragma once

#include <span>

#include "common/arrays.hpp"

namespace beamsmith {

struct Formulas {
  Eigen::Matrix<Index, 3, Eigen::Dynamic> steps;
  Vector numbers;
  Indices results;

  void validate() const;

  // One more than the highest variable that a step takes.
  [[nodiscard]] Index variables() const;

  // The results. One that has no value is not finite.
  [[nodiscard]] Vector values(std::span<const double> point) const;
};

}  // namespace beamsmith
