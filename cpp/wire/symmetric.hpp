// A complex symmetric system, solved as L D Lᵀ: half the work of a general LU.
//
// There is no pivoting. A pivot is the impedance of part of a passive antenna, which radiation
// keeps away from zero.
#pragma once

#include <vector>

#include "common/arrays.hpp"
#include "common/team.hpp"

namespace beamsmith::wire {

// Each column is stored as its real parts, then its imaginary parts. Complex arithmetic then needs
// no shuffles.
class SplitMatrix {
 public:
  // Loops may run this many rows past the last one, as long as they leave zeros there.
  static constexpr Index kSlack = 8;

  SplitMatrix(Index rows, Index columns);

  [[nodiscard]] Index rows() const { return rows_; }
  [[nodiscard]] Index columns() const { return parts_.cols() / 2; }
  [[nodiscard]] Matrix& parts() { return parts_; }
  [[nodiscard]] double* real(Index column) { return &parts_(0, 2 * column); }
  [[nodiscard]] double* imag(Index column) { return &parts_(0, 2 * column + 1); }
  [[nodiscard]] const double* real(Index column) const { return &parts_(0, 2 * column); }
  [[nodiscard]] const double* imag(Index column) const { return &parts_(0, 2 * column + 1); }

  [[nodiscard]] Complex get(Index row, Index column) const {
    return {parts_(row, 2 * column), parts_(row, 2 * column + 1)};
  }
  void set(Index row, Index column, Complex value) {
    real(column)[row] = value.real();
    imag(column)[row] = value.imag();
  }
  void add(Index row, Index column, Complex value) { set(row, column, get(row, column) + value); }
  void clear() { parts_.setZero(); }

 private:
  Index rows_;
  Matrix parts_;
};

class SymmetricSystem {
 public:
  explicit SymmetricSystem(Index size) : matrix_(size, size), inverse_pivots_(size) {}

  [[nodiscard]] Index size() const { return matrix_.rows(); }

  // Only the lower triangle counts. `factor` turns it into L D.
  [[nodiscard]] SplitMatrix& matrix() { return matrix_; }

  void factor(Team& team);

  // Turns each row of `sides` into its solution.
  void solve(SplitMatrix& sides, Team& team) const;

 private:
  void solve_one(SplitMatrix& side) const;

  SplitMatrix matrix_;
  std::vector<Complex> inverse_pivots_;
};

}  // namespace beamsmith::wire
