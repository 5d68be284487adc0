// Scored points, and the one ranking that every search shares.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "common/arrays.hpp"
#include "search/state.hpp"

namespace beamsmith::search {

// A NaN is spread over the whole of a stored score, so testing the violation is enough.
struct Score {
  double violation;
  double objective;
};

inline bool beats(Score a, Score b) {
  // Whether a trial keeps the limits is a toss-up, so this has no branch.
  const bool tied = a.violation == b.violation, lower = a.objective < b.objective;
  const bool nearer = !(a.violation >= b.violation), known = !std::isnan(a.violation);
  return (tied & lower) | (nearer & known);
}

// The numbers from 0 to size − 1, sorted. Ties keep their order, and nothing is allocated for that.
template <class Before>
void sort_numbers(std::vector<Index>& order, Index size, const Before& before) {
  order.resize(size);
  std::iota(order.begin(), order.end(), Index{0});
  std::ranges::sort(order, [&](Index a, Index b) { return a < b ? !before(b, a) : before(a, b); });
}

struct Population {
  Population(Index dimension, Index objectives, Index size);

  [[nodiscard]] Index size() const { return points.cols(); }
  [[nodiscard]] Score score(Index i) const { return {scores(0, i), scores(1, i)}; }

  // Ties go to the earlier member, here and in rank().
  [[nodiscard]] Index best() const;
  [[nodiscard]] Index worst() const;

  // The members' numbers, best first.
  void rank(std::vector<Index>& order) const {
    sort_numbers(order, size(), [this](Index a, Index b) { return beats(score(a), score(b)); });
  }

  void spread_nan(Index i) {
    for (Index k = 0; k < scores.rows(); ++k) {
      if (std::isnan(scores(k, i))) scores.col(i).setConstant(kNaN);
    }
  }

  // Overwrites member `to` with member `from` of `source`.
  void take(Index to, const Population& source, Index from);

  // Becomes the members of `first`, then those of `second`.
  void join(const Population& first, const Population& second);

  // Keeps the leading members.
  void resize(Index size);

  void name_state(State& state, const char* points_name, const char* scores_name);

  Matrix points;
  Matrix scores;
};

// One number per score for the methods that need one, from 0 for the best to 1 for the worst.
//
// With no limit broken it is (f − best) / (worst − best). Otherwise those that keep the limits get
// the part of the range that is their share of the population, and the others follow in proportion
// to their violation. So the order is kept, and neither the units nor a penalty weight play a part.
void scale_costs(const Matrix& scores, std::vector<double>& scaled_costs);

}  // namespace beamsmith::search
