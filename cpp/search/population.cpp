#include "search/population.hpp"

#include <algorithm>
#include <numeric>

namespace beamsmith::search {

Population::Population(Index dimension, Index objectives, Index size)
    : points(Matrix::Zero(dimension, size)), scores(Matrix::Zero(1 + objectives, size)) {}

Index Population::best() const {
  Index best = 0;
  for (Index i = 1; i < size(); ++i) {
    if (beats(score(i), score(best))) best = i;
  }
  return best;
}

Index Population::worst() const {
  Index worst = 0;
  for (Index i = 1; i < size(); ++i) {
    if (!beats(score(i), score(worst))) worst = i;
  }
  return worst;
}

void Population::rank(std::vector<Index>& order) const {
  order.resize(size());
  std::iota(order.begin(), order.end(), Index{0});
  std::sort(order.begin(), order.end(), [this](Index a, Index b) {
    return a < b ? !beats(score(b), score(a)) : beats(score(a), score(b));
  });
}

void Population::take(Index to, const Population& source, Index from) {
  for (Index d = 0; d < points.rows(); ++d) points(d, to) = source.points(d, from);
  for (Index k = 0; k < scores.rows(); ++k) scores(k, to) = source.scores(k, from);
}

void Population::resize(Index size) {
  if (size == this->size()) return;
  Population resized(points.rows(), scores.rows() - 1, size);
  for (Index i = 0; i < std::min(size, this->size()); ++i) resized.take(i, *this, i);
  *this = std::move(resized);
}

}  // namespace beamsmith::search
