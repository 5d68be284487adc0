// The estimates of `estimator.hpp` for several candidates at once, one in each vector lane.
//
// It knows the figures of the classic line problems: side lobes beyond the first nulls, the width
// between those, and levels in single directions.
#pragma once

#include "cost/estimator.hpp"
#include "field/lane_cut.hpp"

namespace beamsmith {

class LaneEstimator {
 public:
  [[nodiscard]] static bool suits(const Case& plan);

  explicit LaneEstimator(const Case& plan);

  // Writes the readings that the case has. Gives the mask of the lanes whose beam has power.
  PerLane read(const PerLane* samples, PerLane* readings);

 private:
  const Case* case_;
  Index planes_;
  Arc region_;
  LaneCut cut_;
};

}  // namespace beamsmith
