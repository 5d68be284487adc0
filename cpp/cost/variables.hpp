// From a point of the unit box to hardware. `beamsmith/plan/variables.py` describes each field.
#pragma once

#include <span>

#include "common/arrays.hpp"

namespace beamsmith {

// One candidate, with the weights of one beam.
struct Hardware {
  Matrix positions;  // 3 × elements, in wavelengths of the spec's `frequency`
  Vector amplitude;
  Vector phase_deg;
  Vector lengths;
  Vector gaps;
  ComplexVector weights;
  ComplexVector unit_weights;  // e^(j phase) at the frequency of the case
  // Scratch memory.
  Indices order;
  Matrix sites;
  Vector paths;
  Matrix group_sums;
  std::span<const double> point = {};  // that it was decoded from
};

// One quantity of each element or gap, fixed or set by a variable.
struct VariableBlock {
  Vector fixed;
  Indices variable;
  double low;
  double high;
  bool varies;
};

// How gaps become positions.
struct Layout {
  enum class Kind { kTable, kLine, kGrid, kCircle, kRings, kDisplaced, kBox, kDisc };

  Kind kind;
  Indices counts;
  bool staggered;
  bool center;
  double height;
  Indices axes;
  Indices sites;
  Index slants;
  Matrix positions;
  Vector reach;

  // Whether its sites come from `positions`.
  [[nodiscard]] bool is_listed() const { return kind == Kind::kTable || kind >= Kind::kDisplaced; }
  [[nodiscard]] Index site_count() const;
  [[nodiscard]] Index elements() const { return sites.size() > 0 ? sites.size() : site_count(); }
  [[nodiscard]] Index gaps() const;
  void place(Hardware& hardware) const;
};

// Path lengths toward the beam, from the centre of each element's group.
struct Steering {
  Point direction;
  Indices groups;

  void fill_paths(Hardware& hardware) const;
};

// All that a search may change, for one beam.
struct Variables {
  Index dimension;
  Layout layout;
  Indices driven;
  Indices working;
  VariableBlock amplitude;
  VariableBlock phase_offset_deg;
  Vector base_phase_deg;
  Steering steering;
  Vector base_delay;
  Steering delay_steering;
  VariableBlock gaps;
  VariableBlock lengths;
  double least_span;
  double most_span;
  Index active;
  double amplitude_step_db;
  double phase_step_deg;
  double detuning;

  void validate() const;

  // Hardware of the right sizes, with all that never varies filled in.
  [[nodiscard]] Hardware blank() const;

  // Rewrites what varies. It allocates nothing.
  void decode(const double* point, Hardware& hardware) const;
};

}  // namespace beamsmith
