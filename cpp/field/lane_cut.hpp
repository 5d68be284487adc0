// The lobes of an open cut for several candidates at once, one in each vector lane.
//
// The lanes take the steps of `lobes.cpp` for the usual pattern, whose main lobe ends in nulls and
// whose side lobes are round or rise to an end. Any other candidate is handed to that file.
#pragma once

#include <vector>

#include "common/lanes.hpp"
#include "field/lobes.hpp"

namespace beamsmith {

struct LaneLobes {
  PerLane width;     // of the main lobe, in samples
  PerLane sidelobe;  // as `sidelobe_power` gives it
};

class LaneCut {
 public:
  // `stride` leads from one plane to the next.
  LaneCut(Index count, Index planes, Index stride)
      : count_(count), planes_(planes), stride_(stride) {}

  // `beam` gives all but the power. Lanes outside the mask `wanted` get no meaningful values.
  LaneLobes trace(const PerLane* samples, Beam beam, PerLane beam_power, PerLane wanted);

 private:
  struct LaneLevel {
    PerLane at;
    PerLane power;
  };

  struct Peak {
    PerLane power;  // 0 in the lanes that have no peak here
    Index sample;
  };

  // Each adds the lanes that it cannot settle to the mask `unusual`. `kPlanes` is 1, or 0 for any.
  template <Index kPlanes>
  LaneLobes usual_lobes(const Beam& beam, PerLane beam_power, PerLane& unusual);
  template <Index kPlanes>
  LaneLevel first_null(double beam_at, PerLane beam_power, Index side, PerLane& unusual) const;
  template <Index kPlanes>
  PerLane highest(PerLane from, PerLane to, PerLane& unusual);

  // The mask of the lanes in which the first or the last sample is the top of its lobe.
  [[nodiscard]] PerLane rises_to_end(Index end) const;

  template <Index kPlanes>
  [[nodiscard]] PerLane dot(Index i, Index j) const;

  Index count_;
  Index planes_;
  Index stride_;
  const PerLane* samples_ = nullptr;
  std::vector<Peak> peaks_;
  std::vector<double> alone_;  // one candidate's planes, and then its power
};

}  // namespace beamsmith
