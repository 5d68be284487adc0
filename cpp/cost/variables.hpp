// From a point of the unit box to hardware. `beamsmith/plan/cost.py` describes each field.
#pragma once

#include "common/arrays.hpp"

namespace beamsmith {

struct Hardware {
  Matrix positions;  // 3 × elements, in wavelengths of the spec's `frequency`
  Vector amplitude;
  Vector phase_deg;
  Vector lengths;
  Vector gaps;
  ComplexVector weights;
  ComplexVector unit_weights;  // e^(j phase)
  Indices order;               // scratch memory for thinning
};

struct Knob {
  Vector fixed;
  Indices variable;
  double low;
  double high;
  bool varies;
};

struct Layout {
  enum class Kind { kTable, kLine, kGrid, kCircle, kRings, kDisplaced };

  Kind kind;
  Indices counts;
  bool staggered;
  bool center;
  double height;
  Index axis;
  Matrix positions;

  [[nodiscard]] Index elements() const;
  [[nodiscard]] Index gaps() const;
  void place(const Vector& gaps, Matrix& placed) const;
};

struct Variables {
  Index dimension;
  Layout layout;
  Knob amplitude;
  Knob phase_offset_deg;
  Knob gaps;
  Knob lengths;
  Vector base_phase_deg;
  Point steering;
  double least_span;
  double most_span;
  Index active;
  double amplitude_step_db;
  double phase_step_deg;

  void validate() const;

  // Hardware of the right sizes, with all that never varies filled in.
  [[nodiscard]] Hardware blank() const;

  // Rewrites what varies. It takes no memory.
  void decode(const double* point, Hardware& hardware) const;
};

}  // namespace beamsmith
