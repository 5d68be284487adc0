// What a search minimises: the only thing that searches and antennas know of each other.
#pragma once

#include "common/arrays.hpp"

namespace beamsmith {

class Cost {
 public:
  virtual ~Cost() = default;

  // The number of variables. Each runs from 0 to 1.
  [[nodiscard]] virtual Index dimension() const = 0;

  // The number of values to minimise: one, or more for a front.
  [[nodiscard]] virtual Index objectives() const = 0;

  // How many candidates can be scored in a fraction of a second. A driver that hands them over in
  // batches of this size can stop promptly, and the scores do not depend on where it stopped.
  [[nodiscard]] virtual Index batch() const = 0;

  // Scores each column of `points`. Row 0 of `scores` is the violation of the hard limits, which
  // is 0 when all are kept; the objectives follow. A smaller violation wins, then a smaller
  // objective, and NaN in either loses to everything. The cost runs its own threads.
  virtual void evaluate(View<Matrix> points, Span<Matrix> scores) = 0;
};

}  // namespace beamsmith
