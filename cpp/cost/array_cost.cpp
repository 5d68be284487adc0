#include "cost/array_cost.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace beamsmith {
namespace {

constexpr double kBatchNanoseconds = 1e8;
constexpr double kWorthSharingNanoseconds = 4e4;
constexpr double kLanesGain = 3;

// A task's samples should stay in the cache, yet a large basis should be read for many candidates.
constexpr Index kMostPerTask = 16;
constexpr Index kMostSamplesPerTask = 1 << 24;

}  // namespace

ArrayCost::ArrayCost(std::vector<Case> cases, std::vector<Constraint> constraints,
                     std::vector<Term> terms, Index objectives, int threads)
    : cases_(std::move(cases)),
      constraints_(std::move(constraints)),
      terms_(std::move(terms)),
      objectives_(objectives),
      team_(threads),
      workers_(threads) {
  require(!cases_.empty() && objectives_ >= 1, "a cost needs a case and an objective");
  readings_per_case_ = std::ssize(cases_[0].readings);
  most_per_task_ = kMostPerTask;
  for (const auto& [variables, radiator, grid, port_fields, readings] : cases_) {
    variables.validate();
    require(radiator->elements() == variables.layout.elements() &&
                radiator->directions() == grid.directions && variables.dimension == dimension() &&
                std::ssize(readings) == readings_per_case_,
            "the parts of a case do not fit");
    const Index samples = std::max<Index>(1, radiator->directions() * radiator->planes());
    nanoseconds_ += radiator->nanoseconds() + 2 * static_cast<double>(samples) + 300;
    most_per_task_ = std::clamp<Index>(kMostSamplesPerTask / samples, 1, most_per_task_);
    // The smallest tasks keep every thread busy to the end of a generation.
    if (!radiator->shares_work()) most_per_task_ = 1;
  }
  const auto exists = [&](Index reading) { return reading >= 0 && reading < readings_per_case_; };
  for (const Constraint& limit : constraints_) require(exists(limit.reading), "no such reading");
  for (const Term& term : terms_) {
    require(exists(term.reading) && term.objective >= 0 && term.objective < objectives_,
            "no such reading or objective");
  }
  in_lanes_ = std::ranges::all_of(cases_, LaneEstimator::suits);
  worker(0);  // its estimators check the grids
}

Index ArrayCost::batch() const {
  return std::max<Index>(team_.size(), static_cast<Index>(kBatchNanoseconds / nanoseconds_));
}

ArrayCost::Worker& ArrayCost::worker(int index) {
  if (!workers_[index]) {
    auto made = std::make_unique<Worker>();
    for (const Case& each : cases_) {
      made->cases.push_back({std::vector(most_per_task_, each.variables.blank()),
                             std::vector<Response>(most_per_task_), each.radiator->clone(),
                             Estimator(each), LaneEstimator(each)});
    }
    made->readings.setConstant(readings_per_case_, std::ssize(cases_), kNaN);
    made->block.setConstant(made->readings.size(), kLaneBlock, kNaN);
    workers_[index] = std::move(made);
  }
  return *workers_[index];
}

void ArrayCost::check(View<Matrix> points) const {
  require(points.rows() == dimension(), "points must have one number per variable");
  const bool unbroken = points.outerStride() == points.rows();
  const Index size = unbroken ? points.size() : points.rows();
  Index outside = 0;
  for (Index i = 0; i < (unbroken ? 1 : points.cols()); ++i) {
    const double* x = points.data() + i * points.outerStride();
    for (Index k = 0; k < size; ++k) outside += (x[k] >= 0) & (x[k] <= 1) ? 0 : 1;
  }
  require(outside == 0, "points must lie in the unit box");
}

template <class Use>
void ArrayCost::read(View<Matrix> points, Use use) {
  if (!in_lanes_) {
    return measure(points, [&](Index point, bool has_beam, const Worker& mine) {
      use(point, has_beam, mine.readings.data());
    });
  }
  check(points);
  const std::scoped_lock lock(one_caller_);
  const Index count = points.cols(), tasks = (count + kLaneBlock - 1) / kLaneBlock;
  const auto run = [&](Index task, int index) {
    Worker& mine = worker(index);
    const Index first = task * kLaneBlock, size = std::min(kLaneBlock, count - first);
    std::array<bool, kLaneBlock> has_beam;
    has_beam.fill(true);
    for (Index c = 0; c < std::ssize(cases_); ++c) {
      Scratch& own = mine.cases[c];
      const SampledBlock samples = own.radiator->sample_in_lanes(
          cases_[c].variables, points.middleCols(first, size), own.hardware[0]);
      for (Index lane = 0; lane < size; lane += PerLane::kSize) {
        own.lanes.read(samples[lane / PerLane::kSize], &mine.block(c * readings_per_case_, lane),
                       mine.block.rows(), &has_beam[lane]);
      }
    }
    for (Index i = 0; i < size; ++i) use(first + i, has_beam[i], mine.block.col(i).data());
  };
  if (nanoseconds_ * static_cast<double>(count) > kLanesGain * kWorthSharingNanoseconds) {
    return team_.run(tasks, std::ref(run));
  }
  for (Index task = 0; task < tasks; ++task) run(task, 0);
}

template <class Use>
void ArrayCost::measure(View<Matrix> points, Use use) {
  check(points);
  const std::scoped_lock lock(one_caller_);
  const Index count = points.cols();
  const bool shared = nanoseconds_ * static_cast<double>(count) > kWorthSharingNanoseconds;
  // Tasks of equal size, and the same number for each thread.
  const Index threads = shared ? team_.size() : 1;
  const Index rounds = (count + threads * most_per_task_ - 1) / (threads * most_per_task_);
  const Index tasks = std::min(count, rounds * threads);
  const auto run = [&](Index task, int index) {
    Worker& mine = worker(index);
    const Index first = task * count / tasks;
    const auto size = static_cast<std::size_t>((task + 1) * count / tasks - first);
    for (std::size_t c = 0; c < cases_.size(); ++c) {
      auto& [hardware, responses, radiator, estimator, lanes] = mine.cases[c];
      for (Index i = 0; std::cmp_less(i, size); ++i) {
        cases_[c].variables.decode(points.col(first + i).data(), hardware[i]);
      }
      radiator->respond({hardware.data(), size}, {responses.data(), size});
    }
    for (Index i = 0; std::cmp_less(i, size); ++i) {
      bool valid = true;
      for (Index c = 0; valid && c < std::ssize(cases_); ++c) {
        auto& [hardware, responses, radiator, estimator, lanes] = mine.cases[c];
        valid = estimator.read(hardware[i], responses[i], mine.readings.col(c).data());
      }
      mine.candidate = i;
      use(first + i, valid, mine);
    }
  };
  if (shared) return team_.run(tasks, std::ref(run));
  for (Index task = 0; task < tasks; ++task) run(task, 0);
}

void ArrayCost::evaluate(View<Matrix> points, Span<Matrix> scores) {
  read(points, [&](Index point, bool has_beam, const double* readings) {
    if (has_beam) return write_scores(readings, scores.col(point).data());
    scores.col(point).setConstant(kNaN);
  });
}

Matrix ArrayCost::readings(View<Matrix> points) {
  Matrix all = Matrix::Constant(readings_per_case_ * std::ssize(cases_), points.cols(), kNaN);
  read(points, [&](Index point, bool has_beam, const double* readings) {
    if (has_beam) std::copy_n(readings, all.rows(), all.col(point).data());
  });
  return all;
}

std::vector<Matrix> ArrayCost::sample(View<Matrix> points) {
  std::vector<Matrix> all;
  const auto add = [&](Index rows) { all.emplace_back().setConstant(rows, points.cols(), kNaN); };
  add(readings_per_case_ * std::ssize(cases_));
  for (const Case& each : cases_) add(each.radiator->planes() * each.grid.directions);
  measure(points, [&](Index point, bool has_beam, const Worker& mine) {
    for (Index k = 0; has_beam && k < std::ssize(all); ++k) {
      const double* values = k == 0 ? mine.readings.data()
                                    : mine.cases[k - 1].responses[mine.candidate].samples.data();
      std::copy_n(values, all[k].rows(), all[k].col(point).data());
    }
  });
  return all;
}

Vector ArrayCost::score(View<Vector> readings) const {
  require(readings.size() == readings_per_case_ * std::ssize(cases_), "a reading is missing");
  Vector scores(1 + objectives_);
  write_scores(readings.data(), scores.data());
  return scores;
}

void ArrayCost::write_scores(const double* readings, double* scores) const {
  const auto worse = [](double a, double b) { return a > b || std::isnan(a) ? a : b; };
  scores[0] = 0;
  for (const auto& [reading, low, high, weight] : constraints_) {
    double excess = 0;
    for (Index c = 0; c < std::ssize(cases_); ++c) {
      const double value = readings[c * readings_per_case_ + reading];
      if (cases_[c].readings[reading]) excess = worse(excess, worse(low - value, value - high));
    }
    scores[0] += weight * excess;
  }
  for (Index k = 0; k < objectives_; ++k) {
    scores[1 + k] = -kInfinity;
    for (Index c = 0; c < std::ssize(cases_); ++c) {
      double sum = 0;
      for (const auto& [objective, reading, weight, target] : terms_) {
        if (objective != k) continue;
        const double value = readings[c * readings_per_case_ + reading];
        const double part = weight * (std::isnan(target) ? value : std::abs(value - target));
        sum += cases_[c].readings[reading] ? part : -kInfinity;  // such a case does not count
      }
      scores[1 + k] = worse(scores[1 + k], sum);
    }
  }
}

}  // namespace beamsmith
