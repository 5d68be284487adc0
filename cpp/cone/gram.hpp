// A symmetric matrix that is built as a sum of outer products and then factored in place.
//
// This is where the solver spends its time. Rows arrive one by one, already scaled, and go straight
// into the panels that the rank update reads, so the scaled matrix never exists. Cholesky's
// trailing update is the same rank update. Each entry is summed in one order by one thread.
#pragma once

#include <functional>

#include "common/arrays.hpp"
#include "common/team.hpp"

namespace beamsmith::cone {

// Called between short stretches of work. It may throw, which ends the solve.
using Poll = std::function<void()>;

class Gram {
 public:
  Gram(Index size, Team& team, const Poll& poll);

  void clear();
  // Adds r rᵀ, at the latest by the next `flush`.
  void add(const Vector& row);
  void flush() { update(0, 1); }
  // An entry on or below the diagonal.
  double& operator()(Index row, Index column) { return lower_(row, column); }

  // Replaces the matrix by its Cholesky factor. A singular one is first made just definite.
  void factor();
  [[nodiscard]] Vector solve(Vector right) const;

 private:
  void pack(const double* row, Index first);
  void update(Index first, double sign);
  bool try_factor();

  Index size_;
  Team& team_;
  const Poll& poll_;
  Matrix lower_;
  Matrix panels_;
  Index waiting_ = 0;
};

}  // namespace beamsmith::cone
