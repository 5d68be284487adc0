// The cost of any antenna problem: variables → hardware → samples → figures → rank.
#pragma once

#include <vector>

#include "common/cost.hpp"
#include "common/team.hpp"
#include "cost/meter.hpp"

namespace beamsmith {

// `beamsmith/plan/cost.py` describes the fields of these records.
struct Bound {
  Index reading;
  double low;
  double high;
  double scale;
};

struct Term {
  Index objective;
  Index reading;
  double weight;
  double target;
};

// One frequency of the band.
struct Channel {
  std::unique_ptr<Radiator> radiator;
  std::shared_ptr<const Survey> survey;
};

class ArrayCost final : public Cost {
 public:
  ArrayCost(Variables variables, std::vector<Channel> channels, std::vector<Bound> bounds,
            std::vector<Term> terms, Index objectives, int threads);

  [[nodiscard]] Index dimension() const override { return variables_.dimension; }
  [[nodiscard]] Index objectives() const override { return objectives_; }
  [[nodiscard]] Index batch() const override;
  void evaluate(View<Matrix> points, Span<Matrix> scores) override;

  // A column per point: the figures and the zones' levels, frequency after frequency. Those that
  // no bound or term names may be NaN.
  Matrix readings(View<Matrix> points);

  // The readings, and then for each frequency the planes that they were read from.
  std::vector<Matrix> sample(View<Matrix> points);

 private:
  struct Worker {
    std::vector<Hardware> hardware;
    std::vector<Response> responses;
    std::vector<std::unique_ptr<Radiator>> radiators;
    std::vector<Meter> meters;
    Matrix readings;
    Vector sums;
    Index candidate = 0;  // the one that was read last
  };

  // Calls `use(point, readings, worker)`, with null readings for a candidate that has no beam.
  template <class Use>
  void measure(View<Matrix> points, Use use);
  Worker& worker(int index);
  void score(const double* readings, Vector& sums, double* scores) const;

  Variables variables_;
  std::vector<Channel> channels_;
  std::vector<Bound> bounds_;
  std::vector<Term> terms_;
  Index objectives_;
  Index readings_per_channel_ = 0;
  Index most_per_task_ = 0;
  double nanoseconds_ = 0;
  Meter::Wanted wanted_;
  Team team_;
  std::vector<std::unique_ptr<Worker>> workers_;
  std::mutex one_caller_;
};

}  // namespace beamsmith
