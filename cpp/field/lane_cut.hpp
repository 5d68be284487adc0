// The lobes of an open cut for several candidates at once, one in each vector lane.
//
// The lanes take the steps of `lobes.cpp` for the usual pattern, whose main lobe ends in nulls and
// whose side lobes are round and clear of the ends. Any other candidate is handed to that file.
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

  // Each adds the lanes that it cannot settle to the mask `unusual`.
  LaneLevel first_null(double beam_at, PerLane beam_power, Index side, PerLane& unusual) const;
  PerLane highest(PerLane from, PerLane to, PerLane& unusual);

  [[nodiscard]] PerLane dot(Index i, Index j) const;

  Index count_;
  Index planes_;
  Index stride_;
  const PerLane* samples_ = nullptr;
  std::vector<PerLane> power_;
  std::vector<PerLane> within_;  // the power, but 0 outside a stretch and beyond each end
  std::vector<Index> peaks_;
  std::vector<double> alone_;  // one candidate's planes, and then its power
};

}  // namespace beamsmith
