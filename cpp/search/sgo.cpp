#include "search/sgo.hpp"

namespace beamsmith::search {

void Sgo::vary(Matrix& trials) {
  const Matrix& x = members_.points;
  best_ = members_.best();
  run_.random.uniform(r1_);
  if (run_.generation % 2 == 1) {
    for (Index i = 0; i < x.cols(); ++i) {
      for (Index d = 0; d < x.rows(); ++d) {
        trials(d, i) = introspection_ * x(d, i) + r1_(d, i) * (x(d, best_) - x(d, i));
      }
    }
    return;
  }
  run_.random.uniform(r2_);
  run_.random.uniform(choices_);
  for (Index i = 0; i < x.cols(); ++i) {
    const Index partner = pick_other(choices_(0, i), x.cols(), i);
    acquire(trials, i, partner, beats(members_.score(i), members_.score(partner)), choices_(1, i));
  }
}

void Sgo::acquire(Matrix& trials, Index i, Index partner, bool better, double /*chance*/) {
  learn(trials, i, partner, better);
}

void Sgo::learn(Matrix& trials, Index i, Index partner, bool away) const {
  const Matrix& x = members_.points;
  const double sign = away ? -1 : 1;
  for (Index d = 0; d < x.rows(); ++d) {
    trials(d, i) = x(d, i) + sign * r1_(d, i) * (x(d, partner) - x(d, i)) +
                   r2_(d, i) * (x(d, best_) - x(d, i));
  }
}

std::unique_ptr<Method> make_sgo(Run& run) { return std::make_unique<Sgo>(run); }

}  // namespace beamsmith::search
