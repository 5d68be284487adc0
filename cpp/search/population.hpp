// Scored points, and the one ranking that every search shares.
#pragma once

#include <cmath>
#include <vector>

#include "common/arrays.hpp"

namespace beamsmith::search {

// The driver spreads a NaN over the whole score, so testing the violation is enough.
struct Score {
  double violation;
  double objective;
};

inline bool beats(Score a, Score b) {
  if (a.violation == b.violation) return a.objective < b.objective;
  return a.violation < b.violation || (std::isnan(b.violation) && !std::isnan(a.violation));
}

struct Population {
  Population(Index dimension, Index objectives, Index size);

  [[nodiscard]] Index size() const { return points.cols(); }
  [[nodiscard]] Score score(Index i) const { return {scores(0, i), scores(1, i)}; }

  // Ties go to the earlier member, here and in rank().
  [[nodiscard]] Index best() const;
  [[nodiscard]] Index worst() const;

  // The members' numbers, best first.
  void rank(std::vector<Index>& order) const;

  // Overwrites member `to` with member `from` of `source`.
  void take(Index to, const Population& source, Index from);

  // Keeps the leading members.
  void resize(Index size);

  Matrix points;
  Matrix scores;
};

}  // namespace beamsmith::search
