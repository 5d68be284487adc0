// Identical uncoupled elements whose positions vary: the element's field times the array factor.
#pragma once

#include "cost/radiator.hpp"

namespace beamsmith {

// `beamsmith/plan/cost.py` describes each field.
struct MovingElements {
  Index element_count;
  Matrix directions;     // directions × 3
  Matrix element_field;  // directions × planes
  Matrix nodes;          // nodes × 3
  Vector node_weights;
  double efficiency;
};

std::unique_ptr<Radiator> make_radiator(MovingElements plan);

}  // namespace beamsmith
