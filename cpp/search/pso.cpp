#include "search/pso.hpp"

namespace beamsmith::search {

void Swarm::fly(Matrix& trials, double inertia, double c1, double c2) {
  const Matrix& x = position_;
  const Matrix& own = members_.points;
  const Index best = members_.best();
  const double most = max_speed_;
  run_.random.uniform(r1_);
  run_.random.uniform(r2_);
  for (Index i = 0; i < x.cols(); ++i) {
#pragma omp simd
    for (Index d = 0; d < x.rows(); ++d) {
      const double v = inertia * velocity_(d, i) + c1 * r1_(d, i) * (own(d, i) - x(d, i)) +
                       c2 * r2_(d, i) * (own(d, best) - x(d, i));
      const double floored = v > -most ? v : -most;
      trials(d, i) = x(d, i) + (floored < most ? floored : most);
    }
  }
}

// The velocity is the move that was really made, so a wall absorbs what would cross it.
void Swarm::tell(const Population& trials) {
  if (run_.generation > 0) velocity_ = trials.points - position_;
  position_ = trials.points;
  PopulationMethod::tell(trials);
}

void Swarm::name_state(State& state) {
  PopulationMethod::name_state(state);
  state.array("position", position_);
  state.array("velocity", velocity_);
}

namespace {

class FixedPso final : public Swarm {
 public:
  using Swarm::Swarm;

 private:
  void vary(Matrix& trials) override { fly(trials, inertia_, c1_, c2_); }

  const double inertia_ = run_.setting("inertia");
  const double c1_ = run_.setting("c1");
  const double c2_ = run_.setting("c2");
};

}  // namespace

std::unique_ptr<Method> make_pso(Run& run) { return std::make_unique<FixedPso>(run); }

}  // namespace beamsmith::search
