#include "cost/estimator.hpp"

#include <algorithm>
#include <cmath>

namespace beamsmith {
namespace {

constexpr double kRidge = 0.02;  // 1 − ρ² of a lobe too long to have one peak
constexpr double kRadiansPerDegree = kPi / 180;

// From a power ratio to the figure's own unit.
double on_scale(double ratio, Reading::Scale scale) {
  // An active |Γ| above 1 has no VSWR. It reads as a huge one that still grows with |Γ|.
  constexpr double kNearlyTotal = 0.9999;
  if (scale == Reading::kPlain) return ratio;
  if (scale == Reading::kDecibels) return kPerNeper * std::log(ratio);
  const double size = std::sqrt(scale == Reading::kAxial && ratio > 1 ? 1 / ratio : ratio);
  if (scale == Reading::kField) return size;
  const double vswr = (1 + size) / (1 - std::min(size, kNearlyTotal));
  return scale == Reading::kVswr ? vswr : 2 * kPerNeper * std::log(vswr);
}

void validate_arc(const Arc& arc, Index directions, Index least) {
  require(arc.first >= 0 && arc.first <= directions && arc.count <= directions - arc.first &&
              (arc.count >= kStencil || arc.count == least),
          "an arc lies outside the grid");
  require(arc.beam_at >= 0 && arc.beam_at <= static_cast<double>(arc.count - 1) &&
              !(arc.periodic && arc.mirrored),
          "the beam lies outside an arc");
}

void validate_level(const Quantity& quantity, Index directions) {
  if (const auto* slope = std::get_if<SampledSlope>(&quantity)) {
    require(slope->first >= 0 && slope->first <= directions - 2, "a slope lies outside the grid");
  }
  const auto* level = std::get_if<SampledLevel>(&quantity);
  if (!level) return;
  for (const Arc& arc : level->arcs) validate_arc(arc, directions, 1);
  for (const auto& [first, mesh, seeds] : level->meshes) {
    const Index count = mesh.even.size();
    require(count > 0 && first >= 0 && first <= directions - count &&
                mesh.neighbours.cols() == count && mesh.neighbours.minCoeff() >= 0 &&
                mesh.neighbours.maxCoeff() < count,
            "a mesh lies outside the grid");
    for (const Index seed : seeds) require(seed >= 0 && seed < count, "no such sample");
  }
}

}  // namespace

Estimator::Estimator(const Case& plan)
    : case_(&plan),
      grid_(&plan.grid),
      samples_{nullptr, grid_->directions, plan.radiator->planes(), grid_->directions} {
  const Index directions = grid_->directions;
  require(samples_.planes >= 1 && samples_.planes <= kMostPlanes, "a field has one to four planes");
  require(directions >= 1, "a grid starts with the beam");
  for (const auto& arc : {grid_->region, grid_->widths, grid_->cross, grid_->difference}) {
    if (arc) validate_arc(*arc, directions, kStencil);
  }
  require(grid_->stencil < 0 || grid_->stencil <= directions - 9,
          "the stencil lies outside the grid");
  for (const auto& reading : plan.readings) {
    if (reading) validate_level(reading->numerator, directions);
    if (reading && reading->denominator) validate_level(*reading->denominator, directions);
  }
  power_.resize(directions);
  if (grid_->cross) magnitude_.resize(grid_->cross->count);
}

bool Estimator::read(const Hardware& hardware, Response& response, double* readings) {
  hardware_ = &hardware;
  response_ = &response;
  samples_.first = response.samples.data();
  if (grid_->difference) refer_to_the_lower_peak(response);
  beam_power_ = samples_.dot(0, 0);
  if (!(beam_power_ > 0 && std::isfinite(beam_power_))) return false;
  for (auto& cut : traced_) cut.reset();
  const auto of = [&](const auto& quantity) { return this->measure(quantity); };
  for (const auto& reading : case_->readings) {
    double& value = *readings++;
    if (!reading) continue;
    value = std::visit(of, reading->numerator);
    if (reading->denominator) value /= std::visit(of, *reading->denominator);
    value = std::clamp(on_scale(value, reading->scale), -reading->furthest, reading->furthest);
  }
  return true;
}

// Levels are relative to sample 0, so a difference beam's lower peak is written there.
void Estimator::refer_to_the_lower_peak(Response& response) {
  const Arc arc = grid_->difference.value_or(Arc{});
  const Cut cut(samples_.part(arc.first, arc.count), arc.periodic, power_.data() + arc.first);
  if (!std::isfinite(power_.segment(arc.first, arc.count).sum())) return;
  for (Index plane = 0; plane < samples_.planes; ++plane)
    response.samples[plane * samples_.stride] = 0;
  response.samples[0] = std::sqrt(
      std::min(next_peak(cut, arc.beam_at, -1).power, next_peak(cut, arc.beam_at, +1).power));
}

const Estimator::TracedCut& Estimator::traced(CutName name) {
  auto& known = traced_[name];
  if (known) return *known;
  const auto& arc = name == kRegion   ? grid_->region
                    : name == kWidths ? grid_->widths
                                      : grid_->cross;
  if (!arc) throw std::invalid_argument("a reading needs a cut that the grid lacks");
  Samples along = samples_.part(arc->first, arc->count);
  if (name == kCross) {
    // θ̂ and φ̂ swing round where this cut passes a pole, so only the magnitude is smooth.
    along.fill_power(magnitude_.data());
    for (double& value : magnitude_) value = std::sqrt(value);
    along = {magnitude_.data(), arc->count, 1, 0};
  }
  const Cut cut(along, arc->periodic, power_.data() + arc->first);
  const Beam beam{arc->beam_at, beam_power_, grid_->difference.has_value(), arc->mirrored,
                  kShoulderSlack};
  return known.emplace(TracedCut{&*arc, cut, beam, main_lobe(cut, beam)});
}

double Estimator::measure(const SampledLevel& level) {
  double power = level.lowest ? kInfinity : 0;
  const auto take = [&](double found) {
    power = level.lowest ? std::min(power, found) : std::max(power, found);
  };
  for (const Arc& arc : level.arcs) {
    const Cut cut(samples_.part(arc.first, arc.count), arc.periodic, power_.data() + arc.first);
    const auto last = static_cast<double>(arc.count - 1);
    take(arc.count == 1 ? cut.power(0) : level.lowest ? cut.lowest(0, last) : cut.highest(0, last));
  }
  for (const auto& [first, mesh, seeds] : level.meshes) {
    double* powers = power_.data() + first;
    samples_.part(first, mesh.even.size()).fill_power(powers);
    if (level.lowest) {
      take(*std::min_element(powers, powers + mesh.even.size()));
    } else if (seeds.size() == 0) {
      take(highest_on(mesh, powers));
    } else {
      take(highest_sidelobe_on(mesh, powers, seeds, beam_power_ / 2, joined_, pending_));
    }
  }
  if (level.beyond_minima) {
    const auto& [arc, cut, beam, lobe] = traced(kRegion);
    const double in_the_cut = sidelobe_power(cut, beam, lobe);
    // Over an area, a lobe of the cut above half power is a conical main lobe, crossed again.
    if (level.meshes.empty() || in_the_cut < beam_power_ / 2) take(in_the_cut);
  }
  return power;
}

double Estimator::measure(const MeanSidelobe& /*mean*/) {
  const auto& [arc, cut, beam, lobe] = traced(kRegion);
  const double mean_db = mean_sidelobe_db(cut, beam, lobe, grid_->guard_deg / arc->step_deg);
  return beam_power_ * std::pow(10.0, mean_db / 10);
}

double Estimator::measure(const SampledSlope& slope) const {
  double change = 0;
  for (Index plane = 0; plane < samples_.planes; ++plane) {
    const double* pair = samples_.first + plane * samples_.stride + slope.first;
    change += (pair[1] - pair[0]) * (pair[1] - pair[0]);
  }
  return change / (slope.apart_deg * slope.apart_deg);
}

double Estimator::measure(const Power& power) const {
  return power.losses ? response_->accepted : response_->radiated;
}

double Estimator::measure(const Amplitudes& mean) const {
  const Indices& working = case_->variables.working;
  double sum = 0, squares = 0, least = kInfinity, most = 0;
  for (const Index element : working) {
    const double amplitude = std::abs(hardware_->amplitude[element]);
    sum += amplitude;
    squares += amplitude * amplitude;
    least = std::min(least, amplitude);
    most = std::max(most, amplitude);
  }
  const auto count = static_cast<double>(working.size());
  if (std::isinf(mean.order)) return mean.order > 0 ? most * most : least * least;
  return mean.order == 2 ? squares / count : sum * sum / (count * count);
}

double Estimator::measure(const BestField& best) const {
  const Vector& fields = case_->port_fields;
  const double norm = best.order == 2 ? static_cast<double>(fields.size()) * fields.squaredNorm()
                                      : fields.sum() * fields.sum();
  return measure(Amplitudes{best.order}) * norm;
}

double Estimator::measure(const LobeWidth& width) {
  const auto& [arc, cut, beam, lobe] = traced(width.cross     ? kCross
                                              : grid_->widths ? kWidths
                                                              : kRegion);
  return arc->step_deg * (width.half_power ? half_power_width(cut, beam, lobe) : lobe.width());
}

double Estimator::measure(const PeakAngle& peak) {
  const double angle_deg = peak_angles_deg()[peak.angle];
  return angle_deg - 360 * (peak.centre_deg ? std::round((angle_deg - *peak.centre_deg) / 360) : 0);
}

double Estimator::peak_offset_deg(CutName name) {
  const auto& [arc, cut, beam, lobe] = traced(name);
  return (main_peak(cut, beam, lobe).at - beam.at) * arc->step_deg;
}

// θ and φ of the peak, written as near to the beam's as they can be, and its angle from the beam.
Point Estimator::peak_angles_deg() {
  const double theta_deg = grid_->beam_theta_deg, phi_deg = grid_->beam_phi_deg;
  const double sine = std::sin(theta_deg * kRadiansPerDegree), along_deg = peak_offset_deg(kRegion);
  if (grid_->azimuth) {
    const double half_chord = std::abs(sine * std::sin(along_deg * kRadiansPerDegree / 2));
    return {theta_deg, phi_deg + along_deg, 2 * std::asin(half_chord) / kRadiansPerDegree};
  }
  if (grid_->stencil < 0) return {theta_deg + along_deg, phi_deg, std::abs(along_deg)};
  const Eigen::Vector2d offset =
      slanted_peak(along_deg, peak_offset_deg(kCross)) * kRadiansPerDegree;
  const double angle = offset.norm(), cosine = std::cos(theta_deg * kRadiansPerDegree);
  const double spread = angle > 0 ? std::sin(angle) / angle : 1;
  // x lies in the beam's vertical plane.
  const double x = std::cos(angle) * sine + spread * offset[0] * cosine, y = spread * offset[1];
  const double z = std::cos(angle) * cosine - spread * offset[0] * sine;
  const double side = theta_deg < 0 ? -1 : 1, level = std::hypot(x, y);
  const double turn = level < 1e-6 ? 0 : std::atan2(std::abs(y) < 1e-9 ? 0 : side * y, side * x);
  return Point(side * std::atan2(level, z), turn, angle) / kRadiansPerDegree + Point(0, phi_deg, 0);
}

// The peaks of two cuts locate the lobe's peak only if its axes lie along the cuts. The curvature
// of the log power corrects for a tilted lobe.
Eigen::Vector2d Estimator::slanted_peak(double along, double across) const {
  const auto f = [&](Index row, Index column) {
    const Index i = grid_->stencil + 3 * row + column;
    return std::log(samples_.dot(i, i) / beam_power_);
  };
  const double xx = -f(0, 1) - f(2, 1), yy = -f(1, 0) - f(1, 2);
  const double xy = (f(0, 2) + f(2, 0) - f(0, 0) - f(2, 2)) / 4;
  if (!(xx > 0 && yy > 0 && std::isfinite(xx + yy + xy))) return {along, across};
  if (const double roundness = 1 - xy * xy / (xx * yy); roundness > kRidge) {
    return Eigen::Vector2d(along - xy / xx * across, across - xy / yy * along) / roundness;
  }
  return Eigen::Vector2d(xx * along, yy * across) / (xx + yy);  // the ridge's nearest point
}

double Estimator::measure(const Spacing& spacing) const {
  Matrix counted = hardware_->positions;
  for (const Index element : case_->variables.driven) {
    if (spacing.skips_off && hardware_->amplitude[element] == 0) counted.col(element).fill(kNaN);
  }
  double extreme = spacing.largest ? 0 : kInfinity;
  const Index step = spacing.skips_off ? 1 : case_->variables.layout.slants;
  for (Index i = 0; i < counted.cols(); i += step) {
    const Point here = Point::Map(&counted(0, i));
    for (Index j = 0; j < i; j += step) {
      const double square = (here - Point::Map(&counted(0, j))).squaredNorm();
      if (spacing.largest ? square > extreme : square < extreme) extreme = square;
    }
  }
  return std::sqrt(extreme);
}

double Estimator::measure(const Count& /*on*/) const {
  Index count = hardware_->amplitude.size();
  for (const Index i : case_->variables.driven) count -= hardware_->amplitude[i] == 0 ? 1 : 0;
  return static_cast<double>(count);
}

}  // namespace beamsmith
