#include "search/gsa.hpp"

namespace beamsmith::search {

void Gsa::weigh() {
  measure_badness(members_.scores, mass_);
  double total = 0;
  for (double& mass : mass_) {
    mass = 1 - mass;
    total += mass;
  }
  for (double& mass : mass_)
    mass = total > 0 ? mass / total : 1 / static_cast<double>(mass_.size());
}

void Gsa::vary(Matrix& trials) {
  constexpr double kSoftening = 0x1p-52;
  const Matrix& x = members_.points;
  const Index n = x.cols();
  const double gravity = g0_ * std::exp(-alpha_ * run_.progress());
  const auto retired = static_cast<Index>(std::rint(static_cast<double>(n - 1) * run_.progress()));
  const Index attractors = all_attract_ ? n : n - retired;
  members_.rank(order_);
  weigh();
  run_.random.uniform(r_);
  velocity_.array() *= r_.array();
  for (Index i = 0; i < n; ++i) {
    run_.random.uniform(r_.data(), attractors * x.rows());
    for (Index k = 0; k < attractors; ++k) {
      const auto toward = x.col(order_[k]) - x.col(i);
      const double pull = gravity * mass_[order_[k]] / (toward.norm() + kSoftening);
      velocity_.col(i) += pull * r_.col(k).cwiseProduct(toward);
    }
  }
  trials = x + velocity_;
}

void Gsa::name_state(State& state) {
  PopulationMethod::name_state(state);
  state.array("velocity", velocity_);
}

std::unique_ptr<Method> make_gsa(Run& run) { return std::make_unique<Gsa>(run); }

}  // namespace beamsmith::search
