#include "cost/array_cost.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace beamsmith {
namespace {

constexpr double kBatchNanoseconds = 1e8;
constexpr double kWorthSharingNanoseconds = 4e4;

// A task's samples should stay in the cache, yet a large basis should be read for many candidates.
constexpr Index kMostPerTask = 16;
constexpr Index kMostSamplesPerTask = 1 << 24;

}  // namespace

ArrayCost::ArrayCost(Variables variables, std::vector<Channel> channels, std::vector<Bound> bounds,
                     std::vector<Term> terms, Index objectives, int threads)
    : variables_(std::move(variables)),
      channels_(std::move(channels)),
      bounds_(std::move(bounds)),
      terms_(std::move(terms)),
      objectives_(objectives),
      team_(threads),
      workers_(threads) {
  variables_.validate();
  require(!channels_.empty() && objectives_ >= 1, "a cost needs a frequency and an objective");
  const Index elements = variables_.layout.elements();
  readings_per_channel_ = kFigureCount + std::ssize(channels_[0].survey->zones);
  most_per_task_ = kMostPerTask;
  for (const auto& [radiator, survey] : channels_) {
    require(radiator->elements() == elements && radiator->directions() == survey->directions &&
                kFigureCount + std::ssize(survey->zones) == readings_per_channel_,
            "a model does not fit its survey");
    for (const Index i : survey->driven) require(i >= 0 && i < elements, "no such element");
    const Index samples = std::max<Index>(1, radiator->directions() * radiator->planes());
    nanoseconds_ += radiator->nanoseconds() + 2 * static_cast<double>(samples) + 300;
    most_per_task_ = std::clamp<Index>(kMostSamplesPerTask / samples, 1, most_per_task_);
    // The smallest tasks keep every thread busy to the end of a generation.
    if (!radiator->shares_work()) most_per_task_ = 1;
  }
  const auto want = [&](Index reading) {
    require(reading >= 0 && reading < readings_per_channel_, "no such reading");
    if (reading < kFigureCount) wanted_.set(reading);
  };
  for (const Bound& bound : bounds_) want(bound.reading);
  for (const Term& term : terms_) {
    require(term.objective >= 0 && term.objective < objectives_, "no such objective");
    want(term.reading);
  }
  worker(0);  // its meters check the surveys
}

Index ArrayCost::batch() const {
  return std::max<Index>(team_.size(), static_cast<Index>(kBatchNanoseconds / nanoseconds_));
}

ArrayCost::Worker& ArrayCost::worker(int index) {
  if (!workers_[index]) {
    auto made = std::make_unique<Worker>();
    made->hardware.assign(most_per_task_, variables_.blank());
    made->responses.resize(most_per_task_ * channels_.size());
    for (const auto& [radiator, survey] : channels_) {
      made->radiators.push_back(radiator->clone());
      made->meters.emplace_back(survey, radiator->planes(), wanted_);
    }
    made->readings.setConstant(readings_per_channel_, std::ssize(channels_), kNaN);
    made->sums.resize(objectives_);
    workers_[index] = std::move(made);
  }
  return *workers_[index];
}

template <class Use>
void ArrayCost::measure(View<Matrix> points, Use use) {
  require(points.rows() == dimension(), "points must have one number per variable");
  for (Index i = 0; i < points.cols(); ++i) {
    require((points.col(i).array() >= 0 && points.col(i).array() <= 1).all(),
            "points must lie in the unit box");
  }
  const std::scoped_lock lock(one_caller_);
  const Index count = points.cols();
  const bool shared = nanoseconds_ * static_cast<double>(count) > kWorthSharingNanoseconds;
  // Equal tasks, as many for each thread.
  const Index threads = shared ? team_.size() : 1;
  const Index rounds = (count + threads * most_per_task_ - 1) / (threads * most_per_task_);
  const Index tasks = std::min(count, rounds * threads);
  const auto run = [&](Index task, int index) {
    Worker& mine = worker(index);
    const Index first = task * count / tasks;
    const auto size = static_cast<std::size_t>((task + 1) * count / tasks - first);
    for (Index i = 0; std::cmp_less(i, size); ++i) {
      variables_.decode(points.col(first + i).data(), mine.hardware[i]);
    }
    for (Index c = 0; c < std::ssize(channels_); ++c) {
      mine.radiators[c]->respond({mine.hardware.data(), size},
                                 {mine.responses.data() + c * most_per_task_, size});
    }
    for (Index i = 0; std::cmp_less(i, size); ++i) {
      bool valid = true;
      for (Index c = 0; valid && c < std::ssize(channels_); ++c) {
        valid = mine.meters[c].read(mine.hardware[i], mine.responses[c * most_per_task_ + i],
                                    mine.readings.col(c).data());
      }
      mine.candidate = i;
      use(first + i, valid ? mine.readings.data() : nullptr, mine);
    }
  };
  if (shared) return team_.run(tasks, std::ref(run));
  for (Index task = 0; task < tasks; ++task) run(task, 0);
}

void ArrayCost::evaluate(View<Matrix> points, Span<Matrix> scores) {
  measure(points, [&](Index point, const double* readings, Worker& mine) {
    if (readings) return score(readings, mine.sums, scores.col(point).data());
    scores.col(point).setConstant(kNaN);
  });
}

Matrix ArrayCost::readings(View<Matrix> points) {
  Matrix all = Matrix::Constant(readings_per_channel_ * std::ssize(channels_), points.cols(), kNaN);
  measure(points, [&](Index point, const double* readings, Worker& /*mine*/) {
    if (readings) std::copy_n(readings, all.rows(), all.col(point).data());
  });
  return all;
}

std::vector<Matrix> ArrayCost::sample(View<Matrix> points) {
  std::vector<Matrix> all;
  const auto add = [&](Index rows) { all.emplace_back().setConstant(rows, points.cols(), kNaN); };
  add(readings_per_channel_ * std::ssize(channels_));
  for (const auto& [radiator, survey] : channels_) add(radiator->planes() * survey->directions);
  measure(points, [&](Index point, const double* readings, Worker& mine) {
    for (Index k = 0; readings && k < std::ssize(all); ++k) {
      const double* values =
          k == 0 ? readings
                 : mine.responses[(k - 1) * most_per_task_ + mine.candidate].samples.data();
      std::copy_n(values, all[k].rows(), all[k].col(point).data());
    }
  });
  return all;
}

// Each limit and each objective is judged at its worst frequency.
void ArrayCost::score(const double* readings, Vector& sums, double* scores) const {
  const auto worse = [](double a, double b) { return a > b || std::isnan(a) ? a : b; };
  const Index channels = std::ssize(channels_);
  scores[0] = 0;
  for (const Bound& bound : bounds_) {
    double excess = 0;
    for (Index c = 0; c < channels; ++c) {
      const double value = readings[c * readings_per_channel_ + bound.reading];
      excess = worse(excess, worse(bound.low - value, value - bound.high));
    }
    scores[0] += bound.scale * excess;
  }
  for (Index c = 0; c < channels; ++c) {
    for (double& sum : sums) sum = 0;
    for (const Term& term : terms_) {
      const double value = readings[c * readings_per_channel_ + term.reading];
      sums[term.objective] +=
          term.weight * (std::isnan(term.target) ? value : std::abs(value - term.target));
    }
    for (Index k = 0; k < objectives_; ++k) {
      scores[1 + k] = c == 0 ? sums[k] : worse(scores[1 + k], sums[k]);
    }
  }
}

}  // namespace beamsmith
