// The cost of any antenna problem: variables → hardware → sampled field → figures → score.
#pragma once

#include <vector>

#include "common/cost.hpp"
#include "common/team.hpp"
#include "cost/estimator.hpp"
#include "cost/lane_estimator.hpp"

namespace beamsmith {

// A hard limit on one reading. `beamsmith/plan/cost.py` describes the fields of this and the next.
struct Constraint {
  Index reading;
  double low;
  double high;
  double weight;
};

// One weighted reading in the sum that makes an objective.
struct Term {
  Index objective;
  Index reading;
  double weight;
  double target;
};

// Scores candidates on several threads. Each limit and objective counts at its worst case.
class ArrayCost final : public Cost {
 public:
  ArrayCost(std::vector<Case> cases, std::vector<Constraint> constraints, std::vector<Term> terms,
            Index objectives, int threads);

  [[nodiscard]] Index dimension() const override { return cases_[0].variables.dimension; }
  [[nodiscard]] Index objectives() const override { return objectives_; }
  [[nodiscard]] Index batch() const override;
  void evaluate(View<Matrix> points, Span<Matrix> scores) override;

  // A column per point: the readings, case after case. Those that a case lacks are NaN.
  Matrix readings(View<Matrix> points);

  // The readings, and then for each case the planes of the field that they were read from.
  std::vector<Matrix> sample(View<Matrix> points);

  // The violation and the objectives of one such column.
  [[nodiscard]] Vector score(View<Vector> readings) const;

 private:
  // One thread's scratch memory for one case, with room for a task's candidates.
  struct Scratch {
    std::vector<Hardware> hardware;
    std::vector<Response> responses;
    std::unique_ptr<Radiator> radiator;
    Estimator estimator;
    LaneEstimator lanes;
  };
  struct Worker {
    std::vector<Scratch> cases;
    Matrix readings;  // a column per case
    std::vector<PerLane> lane_readings;
    Index candidate = 0;  // the one that was read last
  };

  // Calls `use(point, has_beam, worker)` once the worker holds that point's readings.
  template <class Use>
  void measure(View<Matrix> points, Use use);
  // Calls `use(first, size, has_beam, readings)` for each run of points that shares the lanes.
  template <class Use>
  void measure_in_lanes(View<Matrix> points, Use use);
  void check(View<Matrix> points) const;
  Worker& worker(int index);
  // Calls `write(row, score)`. A `Number` is a double, which fills every lane, or a `PerLane`.
  template <class Number, class Write>
  void find_scores(const Number* readings, Write write) const;
  void write_scores(const double* readings, double* scores) const;

  std::vector<Case> cases_;
  std::vector<Constraint> constraints_;
  std::vector<Term> terms_;
  Index objectives_;
  Index readings_per_case_ = 0;
  Index most_per_task_ = 0;
  double nanoseconds_ = 0;
  bool in_lanes_ = true;
  Team team_;
  std::vector<std::unique_ptr<Worker>> workers_;
  std::mutex one_caller_;
};

}  // namespace beamsmith
