// The Galerkin matrix of joined wires. The reaction between two functions is
// (jη/4πk) ∫∫ (k² t̂·t̂′ I I′ − dI/ds dI′/ds′) G ds ds′, and what the ground reflects.
#pragma once

#include <functional>

#include "wire/joined.hpp"
#include "wire/symmetric.hpp"

namespace beamsmith::wire {

// A section, and another that is not after it, or that one's image.
struct SectionPair {
  Index row;
  Index column;
  bool mirrored;
};

// Sets a pair's `corrected_values`, or returns false to have them computed.
using KnownValues = std::function<bool(const SectionPair&, Block<double>&)>;

// It keeps its memory, so it can fill again and again while the sections move.
class JoinedFill {
 public:
  // `reach` is that of `clearance`.
  JoinedFill(const JoinedWires& wires, double reach, int threads);

  void fill(const JoinedWires& wires, const KnownValues& known, SplitMatrix& matrix, Team& team);

 private:
  // Four of a section's points, or of its functions, are worked on at once.
  static constexpr Index kLanes = 4;
  using Lanes = Eigen::Array<double, kLanes, 1>;
  struct ComplexLanes {
    Lanes re;
    Lanes im;
  };
  // From one section's points to all points up to them: an entry for each, in each group of lanes.
  using Values = std::vector<ComplexLanes>;

  struct Scratch {
    Values currents, charges, mixed, image;
  };
  // An unknown's current and its slope at a Gauss point, times the point's weight.
  struct Sample {
    Index point;
    double current;
    double slope;
  };
  struct Unknown {
    Index number;
    std::vector<Sample> samples;  // in the order of their points, and last one that is past all
  };

  void set_kernel(const JoinedWires& wires, Index row, bool mirrored, const KnownValues& known,
                  Values& values) const;
  void set_values(const JoinedWires& wires, Index row, const KnownValues& known,
                  Scratch& scratch) const;
  void add_real_ground(const JoinedWires& wires, const GroundTable& table, Index row,
                       Scratch& scratch) const;
  template <bool Mixed>
  void set_reactions(const JoinedWires& wires, Index row, const Scratch& scratch,
                     Values& reactions) const;
  void add_reactions(Index row, const Values& reactions, SplitMatrix& matrix) const;

  double reach_;
  std::vector<Index> firsts_;
  std::vector<Unknown> unknowns_;  // in the order of their first points
  std::vector<Index> reached_;     // for each section, how many of them start by then
  std::vector<std::vector<std::pair<Index, double>>> unknowns_of_;  // each function's, with signs
  Vector rises_;             // the upward part of each point's tangent
  Eigen::Matrix4Xd points_;  // x, y, z and the radius squared
  std::vector<Scratch> scratch_;
  std::vector<Values> reactions_;
};

SymmetricSystem factor_joined(const JoinedWires& wires, double reach, int threads);

}  // namespace beamsmith::wire
