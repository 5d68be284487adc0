// From a candidate's sampled field to estimates of its figures, whichever model made the samples.
#pragma once

#include "cost/primitives.hpp"
#include "cost/radiator.hpp"
#include "field/lobes.hpp"

namespace beamsmith {

inline constexpr double kShoulderSlack = 1e-3;  // see `Beam::shoulder_slack`
inline constexpr double kPerNeper = 10 / std::numbers::ln10;

// One beam at one frequency. `beamsmith/plan/cost.py` describes the fields.
struct Case {
  Variables variables;
  std::unique_ptr<Radiator> radiator;
  AngularGrid grid;
  Vector port_fields;
  std::vector<std::optional<Reading>> readings;
};

// Estimates one case's figures from a sampled field. Each thread has its own, for scratch memory.
class Estimator {
 public:
  explicit Estimator(const Case& plan);

  // Writes the readings that the case has. False where the beam has no power.
  bool read(const Hardware& hardware, Response& response, double* readings);

 private:
  // A cut and its main lobe, found once for all the readings that need them.
  struct TracedCut {
    const Arc* arc;
    Cut cut;
    Beam beam;
    MainLobe lobe;
  };
  enum CutName : std::size_t { kRegion, kWidths, kCross };

  // Magnitudes are given as powers.
  [[nodiscard]] double measure(const BeamLevel& /*beam*/) const { return beam_power_; }
  double measure(const SampledLevel& level);
  double measure(const MeanSidelobe& /*mean*/);
  [[nodiscard]] double measure(const SampledSlope& slope) const;
  [[nodiscard]] double measure(const Power& power) const;
  [[nodiscard]] double measure(const Amplitudes& mean) const;
  [[nodiscard]] double measure(const BestField& best) const;
  [[nodiscard]] double measure(const Reflection& /*worst*/) const { return response_->reflection; }
  double measure(const LobeWidth& width);
  double measure(const PeakAngle& peak);
  [[nodiscard]] double measure(const Spacing& spacing) const;
  [[nodiscard]] double measure(const Count& /*on*/) const;

  void refer_to_the_lower_peak(Response& response);
  const TracedCut& traced(CutName name);
  double peak_offset_deg(CutName name);
  Point peak_angles_deg();
  [[nodiscard]] Eigen::Vector2d slanted_peak(double along, double across) const;

  const Case* case_;
  const AngularGrid* grid_;
  const Hardware* hardware_ = nullptr;
  const Response* response_ = nullptr;
  Samples samples_;
  double beam_power_ = 0;
  std::array<std::optional<TracedCut>, 3> traced_;
  Vector power_;
  Vector magnitude_;
  std::vector<char> joined_;
  std::vector<Index> pending_;
};

}  // namespace beamsmith
