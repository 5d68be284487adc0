#include "search/driver.hpp"

#include <algorithm>
#include <chrono>
#include <utility>

#include "search/bbo.hpp"
#include "search/cmaes.hpp"
#include "search/de.hpp"
#include "search/fpa.hpp"
#include "search/fuzzy_pso.hpp"
#include "search/ga.hpp"
#include "search/gsa.hpp"
#include "search/jaya.hpp"
#include "search/msgo.hpp"
#include "search/nsga2.hpp"
#include "search/ogsa.hpp"
#include "search/pso.hpp"
#include "search/sgo.hpp"

namespace beamsmith::search {
namespace {

constexpr Index kFewestMembers = 4;
constexpr Index kLargestSide = Index{1} << 28;

Run checked(Run run) {
  require(run.dimension >= 1 && run.dimension <= kLargestSide, "the dimension is out of range");
  require(run.objectives >= 1 && run.objectives <= kLargestSide, "objectives are out of range");
  require(run.population >= kFewestMembers && run.population <= kLargestSide,
          "the population is out of range");
  require(run.budget >= 1 && run.budget <= State::kLargestCount, "the budget is out of range");
  require(run.start.empty() || std::ssize(run.start) == run.dimension,
          "the start must have one value per variable");
  for (const double x : run.start) require(x >= 0 && x <= 1, "the start must be in the unit box");
  return run;
}

std::unique_ptr<Method> make_method(const std::string& name, Run& run) {
  if (name == "bbo") return std::make_unique<Bbo>(run);
  if (name == "cmaes") return std::make_unique<Cmaes>(run);
  if (name == "de") return std::make_unique<De>(run);
  if (name == "fpa") return std::make_unique<Fpa>(run);
  if (name == "fuzzy-pso") return std::make_unique<FuzzyPso>(run);
  if (name == "ga") return std::make_unique<Ga>(run);
  if (name == "gsa") return std::make_unique<Gsa>(run);
  if (name == "jaya") return std::make_unique<Jaya>(run);
  if (name == "msgo") return std::make_unique<Msgo>(run);
  if (name == "nsga2") return std::make_unique<Nsga2>(run);
  if (name == "ogsa") return std::make_unique<Ogsa>(run);
  if (name == "pso") return std::make_unique<FixedPso>(run);
  if (name == "sgo") return std::make_unique<Sgo>(run);
  throw std::invalid_argument("unknown method");
}

}  // namespace

Driver::Driver(const std::string& method, Run run)
    : run_(checked(std::move(run))),
      method_(make_method(method, run_)),
      trials_(run_.dimension, run_.objectives, method_->trial_count()) {}

Index Driver::awaiting() const {
  return asked_ * std::min(trials_.size() - scored_, run_.budget - run_.used);
}

void Driver::begin_generation() {
  method_->ask(trials_.points);
  double* const x = trials_.points.data();
  if (run_.generation == 0) std::ranges::copy(run_.start, x);
  // In this order the comparisons also turn NaN into 0.
  for (Index i = 0, size = trials_.points.size(); i < size; ++i) {
    const double floored = x[i] > 0 ? x[i] : 0;
    x[i] = floored < 1 ? floored : 1;
  }
  asked_ = 1;
}

View<Matrix> Driver::ask(Index most) {
  require(most >= 1, "ask for one point at least");
  if (asked_ == 0 && !done()) begin_generation();
  return trials_.points.middleCols(scored_, std::min(most, awaiting()));
}

void Driver::tell(View<Matrix> scores) {
  require(scores.rows() == 1 + run_.objectives, "a score is a violation and the objectives");
  require(scores.cols() >= 1 && scores.cols() <= awaiting(), "tell only what was asked");
  trials_.scores.middleCols(scored_, scores.cols()) = scores;
  accept(scores.cols());
}

void Driver::advance(Cost& cost, double seconds) {
  require(cost.dimension() == run_.dimension && cost.objectives() == run_.objectives,
          "the cost does not fit this search");
  const Index batch = cost.batch();
  const auto began = std::chrono::steady_clock::now();
  while (!done()) {
    const View<Matrix> points = ask(batch);
    cost.evaluate(points, trials_.scores.middleCols(scored_, points.cols()));
    accept(points.cols());
    const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - began;
    if (!(spent.count() < seconds)) return;
  }
}

void Driver::accept(Index count) {
  Score best{kNaN, kNaN};
  if (!improvements_.empty()) {
    const auto last = improvements_.end() - improvement_size();
    best = {last[1], last[2]};
  }
  const Index first = scored_, end = first + count, earlier = run_.used - first;
  if (std::isnan(Vector::Map(&trials_.scores(0, first), count * trials_.scores.rows()).sum())) {
    for (Index i = first; i < end; ++i) trials_.spread_nan(i);
  }
  for (Index i = first; i < end; ++i) {
    if (improvements_.empty() || beats(trials_.score(i), best)) {
      best = trials_.score(i);
      run_.used = earlier + i + 1;
      record_improvement(i);
    }
  }
  run_.used = earlier + end;
  scored_ = end;
  if (awaiting() > 0) return;
  for (Index i = scored_; i < trials_.size(); ++i) trials_.scores.col(i).setConstant(kNaN);
  method_->tell(trials_);
  ++run_.generation;
  asked_ = 0;
  scored_ = 0;
  trials_.resize(method_->trial_count());
}

Eigen::Map<const Matrix> Driver::improvements() const {
  return {improvements_.data(), improvement_size(), std::ssize(improvements_) / improvement_size()};
}

void Driver::record_improvement(Index trial) {
  improvements_.push_back(static_cast<double>(run_.used));
  for (const Matrix* part : {&trials_.scores, &trials_.points}) {
    const double* const column = part->data() + trial * part->rows();
    improvements_.insert(improvements_.end(), column, column + part->rows());
  }
  thin_improvements();
}

// A full history keeps its first entry, its latest quarter, and the last entry in each of as many
// stretches of the run. The early stretches are the shortest, as progress is fastest there.
void Driver::thin_improvements() {
  const Index size = improvement_size();
  const Index count = std::ssize(improvements_) / size;
  if (count < std::clamp((Index{1} << 21) / size, Index{16}, Index{1024})) return;
  const Index quarter = count / 4;
  const auto stretch = [&](Index entry) {
    const double share = improvements_[entry * size] / static_cast<double>(run_.used);
    return std::floor(static_cast<double>(quarter) * std::sqrt(share));
  };
  Index kept = 1;
  for (Index entry = 1; entry < count; ++entry) {
    if (entry < count - quarter && stretch(entry) == stretch(entry + 1)) continue;
    for (Index k = 0; k < size; ++k)
      improvements_[kept * size + k] = improvements_[entry * size + k];
    ++kept;
  }
  improvements_.resize(kept * size);
}

void Driver::name_state(State& state) {
  state.count("used", run_.used, 0, run_.budget);
  state.count("generation", run_.generation);
  run_.random.name_state(state);
  method_->name_state(state);
  trials_.resize(method_->trial_count());
  state.count("asked", asked_, 0, 1);
  state.count("scored", scored_, 0, asked_ * (trials_.size() - 1));
  trials_.name_state(state, "trial_points", "trial_scores");
  state.rows("improvements", improvements_, improvement_size());
}

State::Arrays Driver::state() {
  State::Arrays arrays;
  State state(arrays, State::Direction::kSave);
  name_state(state);
  return arrays;
}

void Driver::restore(State::Arrays arrays) {
  State::Arrays before = state();
  try {
    State state(arrays, State::Direction::kRestore);
    name_state(state);
  } catch (const std::invalid_argument&) {
    State state(before, State::Direction::kRestore);
    name_state(state);
    throw;
  }
}

}  // namespace beamsmith::search
