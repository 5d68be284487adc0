#include "search/method.hpp"

namespace beamsmith::search {

double Run::setting(const char* name, double least, double most) const {
  const auto found = settings.find(name);
  require(found != settings.end(), "a setting is missing");
  require(found->second >= least && found->second <= most, "a setting is out of range");
  return found->second;
}

Index Run::count_setting(const char* name, Index least, Index most) const {
  return static_cast<Index>(setting(name, static_cast<double>(least), static_cast<double>(most)));
}

PopulationMethod::PopulationMethod(Run& run)
    : Method(run),
      members_(run.dimension, run.objectives, run.population),
      next_(run.dimension, run.objectives, 0) {}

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
  // The winners are listed first, since a branch on each would often be mispredicted.
  const Index size = members_.size();
  trial_order_.resize(size);
  Index winners = 0;
  for (Index i = 0; i < size; ++i) {
    trial_order_[winners] = i;
    winners += beats(trials.score(i), members_.score(i)) ? 1 : 0;
  }
  for (Index k = 0; k < winners; ++k) members_.take(trial_order_[k], trials, trial_order_[k]);
}

void PopulationMethod::name_state(State& state) { members_.name_state(state, "points", "scores"); }

void PopulationMethod::replace_all_but(Index elites, const Population& trials) {
  members_.rank(member_order_);
  trials.rank(trial_order_);
  next_ = trials;
  for (Index k = 0; k < elites; ++k) {
    next_.take(trial_order_[trials.size() - 1 - k], members_, member_order_[k]);
  }
  std::swap(members_, next_);
}

Matrix PopulationMethod::per_member(Index count) const {
  return Matrix::Zero(count, run_.population);
}

}  // namespace beamsmith::search
