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
    made->lane_readings.resize(made->readings.size() * kLaneBlock / PerLane::kSize, kNaN);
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
void ArrayCost::measure_in_lanes(View<Matrix> points, Use use) {
  check(points);
  const std::scoped_lock lock(one_caller_);
  const Index count = points.cols(), tasks = (count + kLaneBlock - 1) / kLaneBlock;
  const auto run = [&](Index task, int index) {
    Worker& mine = worker(index);
    const Index first = task * kLaneBlock, size = std::min(kLaneBlock, count - first);
    const Index parts = (size + PerLane::kSize - 1) / PerLane::kSize;
    const auto readings = [&](Index part) {
      return mine.lane_readings.data() + part * mine.readings.size();
    };
    std::array has_beam{all_lanes(), all_lanes()};
    for (Index c = 0; c < std::ssize(cases_); ++c) {
      Scratch& own = mine.cases[c];
      const SampledBlock samples = own.radiator->sample_in_lanes(
          cases_[c].variables, points.middleCols(first, size), own.hardware[0]);
      for (Index part = 0; part < parts; ++part) {
        has_beam[part] =
            has_beam[part] & own.lanes.read(samples[part], readings(part) + c * readings_per_case_);
      }
    }
    for (Index part = 0, done = 0; part < parts; ++part, done += PerLane::kSize) {
      use(first + done, std::min(PerLane::kSize, size - done), has_beam[part], readings(part));
    }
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
  if (in_lanes_) {
    return measure_in_lanes(
        points, [&](Index first, Index size, PerLane has_beam, const PerLane* readings) {
          find_scores(readings, [&](Index row, PerLane score) {
            const auto each = where(has_beam, score, kNaN).each();
            for (Index i = 0; i < size; ++i) scores(row, first + i) = each[i];
          });
        });
  }
  measure(points, [&](Index point, bool has_beam, const Worker& mine) {
    if (has_beam) return write_scores(mine.readings.data(), scores.col(point).data());
    scores.col(point).setConstant(kNaN);
  });
}

Matrix ArrayCost::readings(View<Matrix> points) {
  Matrix all = Matrix::Constant(readings_per_case_ * std::ssize(cases_), points.cols(), kNaN);
  if (in_lanes_) {
    measure_in_lanes(points,
                     [&](Index first, Index size, PerLane has_beam, const PerLane* readings) {
                       for (Index row = 0; row < all.rows(); ++row) {
                         const auto each = where(has_beam, readings[row], kNaN).each();
                         for (Index i = 0; i < size; ++i) all(row, first + i) = each[i];
                       }
                     });
    return all;
  }
  measure(points, [&](Index point, bool has_beam, const Worker& mine) {
    if (has_beam) all.col(point) = mine.readings.reshaped();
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
  find_scores(readings, [&](Index row, PerLane score) { scores[row] = score.each()[0]; });
}

template <class Number, class Write>
void ArrayCost::find_scores(const Number* readings, Write write) const {
  // A NaN on either side is the worse.
  const auto worse = [](PerLane a, PerLane b) { return where(unless(a <= a, b < a), b, a); };
  const Index cases = std::ssize(cases_);
  PerLane violation = 0.0;
  for (const auto& [reading, low, high, weight] : constraints_) {
    PerLane excess = 0.0;
    for (Index c = 0; c < cases; ++c) {
      const PerLane value = readings[c * readings_per_case_ + reading];
      if (cases_[c].readings[reading]) excess = worse(excess, worse(low - value, value - high));
    }
    violation = multiply_add(weight, excess, violation);
  }
  write(0, violation);
  for (Index k = 0; k < objectives_; ++k) {
    PerLane worst = -kInfinity;
    for (Index c = 0; c < cases; ++c) {
      PerLane sum = 0.0;
      for (const auto& [objective, reading, weight, target] : terms_) {
        if (objective != k) continue;
        const PerLane value = readings[c * readings_per_case_ + reading];
        const PerLane part = weight * (std::isnan(target) ? value : size_of(value - target));
        sum =
            sum + (cases_[c].readings[reading] ? part : -kInfinity);  // such a case does not count
      }
      worst = worse(worst, sum);
    }
    write(1 + k, worst);
  }
}

}  // namespace beamsmith
