#include "search/method.hpp"

namespace beamsmith::search {

double Run::setting(const char* name) const {
  const auto found = settings.find(name);
  require(found != settings.end() && std::isfinite(found->second), "a setting is missing");
  return found->second;
}

Index Run::count_setting(const char* name, Index least, Index most) const {
  const double value = setting(name);
  require(value >= static_cast<double>(least) && value <= static_cast<double>(most),
          "a setting is out of range");
  return static_cast<Index>(value);
}

PopulationMethod::PopulationMethod(Run& run)
    : Method(run), members_(run.dimension, run.objectives, run.population) {}

void PopulationMethod::ask(Matrix& trials) {
  if (run_.generation == 0) {
    run_.random.uniform(trials);
  } else {
    vary(trials);
  }
}

void PopulationMethod::tell(const Population& trials) {
  if (run_.generation == 0) {
    members_ = trials;
  } else {
    select(trials);
  }
}

void PopulationMethod::select(const Population& trials) {
  for (Index i = 0; i < members_.size(); ++i) {
    if (beats(trials.score(i), members_.score(i))) members_.take(i, trials, i);
  }
}

void PopulationMethod::name_state(State& state) {
  state.array("points", members_.points);
  state.array("scores", members_.scores);
}

Matrix PopulationMethod::per_coordinate() const {
  return Matrix::Zero(run_.dimension, run_.population);
}

std::unique_ptr<Method> make_method(const std::string& name, Run& run) {
  if (name == "cmaes") return make_cmaes(run);
  if (name == "jaya") return make_jaya(run);
  throw std::invalid_argument("unknown method");
}

}  // namespace beamsmith::search
