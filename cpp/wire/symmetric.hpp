// A complex symmetric system, solved as L D Lᵀ: half the work of a general LU.
//
// Each column is stored as its real parts, then its imaginary parts. Complex arithmetic then needs
// no shuffles, and a block update is one real matrix product. The right-hand sides ride along as
// extra rows, so the factorisation does their forward substitution.
//
// There is no pivoting. A pivot is the impedance of part of a passive antenna, which radiation
// keeps away from zero.
#pragma once

#include <vector>

#include "common/arrays.hpp"
#include "common/team.hpp"

namespace beamsmith::wire {

class SymmetricSystem {
 public:
  // Loops may run this many rows past the last one, as long as they leave zeros there.
  static constexpr Index kSlack = 8;

  SymmetricSystem(Index size, Index sides);

  void clear() { parts_.setZero(); }

  // Only the lower triangle counts. Row size + s holds right-hand side s, and later its solution.
  [[nodiscard]] double* real(Index column) { return &parts_(0, 2 * column); }
  [[nodiscard]] double* imag(Index column) { return &parts_(0, 2 * column + 1); }
  [[nodiscard]] Complex get(Index row, Index column) const {
    return {parts_(row, 2 * column), parts_(row, 2 * column + 1)};
  }
  void add(Index row, Index column, Complex value) {
    real(column)[row] += value.real();
    imag(column)[row] += value.imag();
  }

  void solve(Team& team);

 private:
  struct Range {
    Index begin;
    Index end;
    [[nodiscard]] Index size() const { return end - begin; }
  };

  void factor_panel(Range panel);
  void substitute_panel(Range panel);
  // Both subtract the `sources` columns, times factor(source, target), from the target columns.
  template <class Factor>
  void update_column(Range rows, Range sources, Index target, Factor factor);
  template <class Factor>
  void update_block(Range rows, Range sources, Range targets, Factor factor);

  Index size_;
  Index sides_;
  Matrix parts_;  // holds L D once factorised
  std::vector<Complex> inverse_pivots_;
};

}  // namespace beamsmith::wire
