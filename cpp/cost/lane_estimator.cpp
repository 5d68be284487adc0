#include "cost/lane_estimator.hpp"

#include <algorithm>

namespace beamsmith {

bool LaneEstimator::suits(const Case& plan) {
  const AngularGrid& grid = plan.grid;
  const auto known = [&](const std::optional<Reading>& reading) {
    if (!reading) return true;
    if (const auto* width = std::get_if<LobeWidth>(&reading->numerator)) {
      return !width->cross && !width->half_power && !grid.widths && !reading->denominator &&
             reading->scale == Reading::kPlain;
    }
    const auto* level = std::get_if<SampledLevel>(&reading->numerator);
    return level && !level->lowest && level->meshes.empty() &&
           std::ranges::all_of(level->arcs, [](const Arc& arc) { return arc.count == 1; }) &&
           reading->denominator && std::holds_alternative<BeamLevel>(*reading->denominator) &&
           reading->scale == Reading::kDecibels;
  };
  return plan.radiator->fills_lanes() && grid.region && !grid.region->periodic &&
         !grid.difference && !plan.readings.empty() && std::ranges::all_of(plan.readings, known);
}

LaneEstimator::LaneEstimator(const Case& plan)
    : case_(&plan),
      planes_(plan.radiator->planes()),
      region_(plan.grid.region.value_or(Arc{})),
      cut_(region_.count, planes_, plan.grid.directions) {}

PerLane LaneEstimator::read(const PerLane* samples, PerLane* readings) {
  const auto power_at = [&](Index i) {
    PerLane sum = 0.0;
    for (Index p = 0; p < planes_; ++p, i += case_->grid.directions) {
      sum = multiply_add(samples[i], samples[i], sum);
    }
    return sum;
  };
  const PerLane beam_power = power_at(0), valid = (0.0 < beam_power) & (beam_power < kInfinity);
  const Beam beam{region_.beam_at, 0, false, region_.mirrored, kShoulderSlack};
  const LaneLobes lobes = cut_.trace(samples + region_.first, beam, beam_power, valid);
  for (const auto& reading : case_->readings) {
    PerLane& written = *readings++;
    if (!reading) continue;
    const double furthest = reading->furthest;
    PerLane value = region_.step_deg * lobes.width;
    if (const auto* level = std::get_if<SampledLevel>(&reading->numerator)) {
      PerLane power = level->beyond_minima ? lobes.sidelobe : 0.0;
      for (const Arc& arc : level->arcs) power = larger(power, power_at(arc.first));
      value = kPerNeper * PerLane::of(Eigen::internal::plog((power / beam_power).packet));
    }
    written = where(value < -furthest, -furthest, where(furthest < value, furthest, value));
  }
  return valid;
}

}  // namespace beamsmith
