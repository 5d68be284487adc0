#include "cost/moving_wires.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "common/phasor.hpp"
#include "wire/constants.hpp"
#include "wire/coupling.hpp"

namespace beamsmith {
namespace {

// A wire's pattern is a smooth function of the cosine of the angle from its axis. It is summed at a
// few such cosines and interpolated, so a direction costs one phasor per wire and not per dipole.
// Directions on one cone about the axis, as in a cut across the wires, need only their own cosine.
struct AxialRule {
  Vector cosines;
  Matrix spread;  // directions × cosines
};

AxialRule axial_rule(const MovingWires& plan) {
  const Vector cosines = plan.directions * plan.axis;
  if (cosines.size() > 0 && cosines.maxCoeff() - cosines.minCoeff() < 1e-14) {
    return {cosines.head(1), Matrix::Ones(cosines.size(), 1)};
  }
  constexpr double kAccuracy = 1e-7;
  const double size = kTwoPi * plan.half_length * plan.longest * plan.scale;
  Index degree = 0;
  for (double bessel_bound = 1; bessel_bound > kAccuracy;) {
    bessel_bound *= size / 2 / static_cast<double>(++degree);
  }
  // An even pattern is a polynomial in the cosine of twice the angle.
  const Index halves = plan.folded ? 2 : 1;
  const Index count = (degree + halves - 1) / halves;
  AxialRule rule{Vector(count), Matrix(plan.directions.rows(), count)};
  const auto node = [&](Index q) {
    return (static_cast<double>(q) + 0.5) * kPi / static_cast<double>(count);
  };
  // The Dirichlet kernel, 1/2 + Σ cos nθ for n below `count`.
  const auto kernel = [order = static_cast<double>(count) - 0.5](double angle) {
    const double below = 2 * std::sin(angle / 2);
    return std::abs(below) < 1e-7 ? order : std::sin(order * angle) / below;
  };
  for (Index q = 0; q < count; ++q)
    rule.cosines[q] = std::cos(node(q) / static_cast<double>(halves));
  for (Index d = 0; d < plan.directions.rows(); ++d) {
    const double angle = static_cast<double>(halves) * std::acos(std::clamp(cosines[d], -1.0, 1.0));
    for (Index q = 0; q < count; ++q) {
      rule.spread(d, q) =
          (kernel(angle - node(q)) + kernel(angle + node(q))) / static_cast<double>(count);
    }
  }
  return rule;
}

wire::Wires unplaced_wires(const MovingWires& plan) {
  const wire::Wire one{{Point::Zero(), plan.axis, 1}, plan.scale * plan.clearance / 2, plan.folded};
  std::vector<wire::Mirror> mirrors;
  if (plan.folded) mirrors.push_back({plan.axis, 0});
  if (plan.ground) mirrors.push_back({Point::UnitZ(), 0});
  return {std::vector(plan.element_count, one), std::move(mirrors)};
}

// The field of the ground images in a direction is that of the wires in the mirrored direction.
void append_reflections(Matrix& directions) {
  const Index count = directions.rows();
  directions.conservativeResize(2 * count, 3);
  for (Index d = 0; d < count; ++d) {
    for (Index k = 0; k < 3; ++k) directions(count + d, k) = (k == 2 ? -1 : 1) * directions(d, k);
  }
}

// Places the wires of each candidate, solves for their currents, and sums their field.
class MovingWiresRadiator final : public Radiator {
 public:
  MovingWiresRadiator(std::shared_ptr<const MovingWires> plan,
                      std::shared_ptr<const AxialRule> rule)
      : plan_(std::move(plan)),
        rule_(std::move(rule)),
        unknowns_(plan_->unknowns),
        wires_(unplaced_wires(*plan_)),
        coupling_(wires_, Indices::Constant(wires_.size(), unknowns_), plan_->reach),
        system_(coupling_.size()),
        sides_(1, coupling_.size()),
        is_driven_(wires_.size(), false),
        alone_(plan_->series.rows(), wires_.size()),
        moments_(unknowns_, wires_.size()),
        axial_(rule_->cosines.size(), 2),
        pattern_(plan_->directions.rows(), 2),
        sum_(plan_->directions.rows(), 2) {
    for (const Index i : plan_->driven) is_driven_[i] = true;
  }

  [[nodiscard]] std::unique_ptr<Radiator> clone() const override {
    return std::make_unique<MovingWiresRadiator>(plan_, rule_);
  }
  [[nodiscard]] Index elements() const override { return plan_->element_count; }
  [[nodiscard]] Index directions() const override { return plan_->dipole_field.rows(); }
  [[nodiscard]] Index planes() const override { return 2 * plan_->dipole_field.cols(); }
  [[nodiscard]] double nanoseconds() const override {
    const auto size = static_cast<double>(coupling_.size());
    return size * size * (5 + size / 10) + 4 * static_cast<double>(elements() * sum_.rows());
  }

  void respond(std::span<const Hardware> hardware, std::span<Response> responses) override {
    for (std::size_t c = 0; c < hardware.size(); ++c) {
      responses[c].samples.resize(directions() * planes());
      if (!place(hardware[c])) {
        responses[c].samples.setConstant(kNaN);
        continue;
      }
      solve(hardware[c].weights);
      read_ports(hardware[c].weights, responses[c]);
      sample(responses[c].samples);
    }
  }

 private:
  // The parts of a wire's column of `alone_`.
  [[nodiscard]] Complex own(Index wire, Index a, Index b) const {
    return alone_(a * unknowns_ + b, wire);
  }
  [[nodiscard]] Complex inner(Index wire, Index a, Index b) const {
    return own(wire, unknowns_ + a, b);
  }
  [[nodiscard]] Complex drive(Index wire, Index a) const { return own(wire, 2 * unknowns_, a); }
  [[nodiscard]] Complex shunt(Index wire) const { return alone_(alone_.rows() - 1, wire); }

  // False for wires that are too thick, or that touch one another or the ground.
  bool place(const Hardware& hardware) {
    if (hardware.lengths.size() != elements()) return false;
    const double span = std::log(plan_->longest / plan_->shortest);
    for (Index i = 0; i < elements(); ++i) {
      const double length = hardware.lengths[i];
      if (!(length >= plan_->shortest * (1 - 1e-12))) return false;
      const double half_length = plan_->half_length * length;
      const double lowest = hardware.positions(2, i) - half_length * std::abs(plan_->axis.z());
      if (plan_->ground && !(lowest > plan_->clearance / 2)) return false;
      Point centre = plan_->scale * (Point::Map(&hardware.positions(0, i)) - plan_->origin);
      if (plan_->folded) centre -= centre.dot(plan_->axis) * plan_->axis;
      wires_.move(i, centre, plan_->scale * half_length);

      const double x = span > 0 ? 2 * std::log(length / plan_->shortest) / span - 1 : 0;
      double chebyshev = 1;
      double before = x;
      alone_.col(i).setZero();
      for (Index term = 0; term < plan_->series.cols(); ++term) {
        alone_.col(i) += chebyshev * plan_->series.col(term);
        before = std::exchange(chebyshev, 2 * x * chebyshev - before);
      }
    }
    return !wires_.first_clash();
  }

  void solve(const ComplexVector& weights) {
    system_.matrix().clear();
    sides_.clear();
    coupling_.fill(wires_, system_.matrix(), team_);
    const double share = plan_->folded ? 0.5 : 1;  // the equations are those of one side
    for (Index i = 0; i < elements(); ++i) {
      // A current source leaves its gap open, and the gap's own admittance sets the voltage.
      const bool open = plan_->by_current && is_driven_[i];
      const Complex gap_ohms = open ? 1.0 / shunt(i) : 0.0;
      const Complex volts = !is_driven_[i] ? 0.0 : open ? weights[i] * gap_ohms : weights[i];
      const Index start = coupling_.start(i);
      for (Index b = 0; b < unknowns_; ++b) {
        for (Index a = b; a < unknowns_; ++a) {
          system_.matrix().add(start + a, start + b,
                               share * (own(i, a, b) + gap_ohms * drive(i, a) * drive(i, b)));
        }
        sides_.set(0, start + b, share * volts * drive(i, b));
      }
    }
    system_.factor(team_);
    system_.solve(sides_, team_);
    for (Index k = 0; k < moments_.size(); ++k) moments_(k) = sides_.get(0, k);
  }

  void read_ports(const ComplexVector& weights, Response& response) const {
    double accepted = 0;
    double radiated = 0;
    response.reflection = kNaN;
    for (Index i = 0; i < elements(); ++i) {
      Complex induced = 0;
      for (Index a = 0; a < unknowns_; ++a) induced += drive(i, a) * moments_(a, i);
      Complex volts = 0;
      if (is_driven_[i]) {
        volts = plan_->by_current ? (weights[i] - induced) / shunt(i) : weights[i];
        const Complex amperes = plan_->by_current ? weights[i] : induced + shunt(i) * volts;
        accepted += (std::conj(volts) * amperes).real();
        const Complex matched = plan_->reference_ohms * amperes;
        const double reflection = std::norm(volts - matched) / std::norm(volts + matched);
        if (weights[i] != 0.0) response.reflection = std::fmax(response.reflection, reflection);
      }
      for (Index a = 0; a < unknowns_; ++a) {
        Complex field = drive(i, a) * volts;
        for (Index b = 0; b < unknowns_; ++b) field -= inner(i, a, b) * moments_(b, i);
        radiated += (std::conj(moments_(a, i)) * field).real();
      }
    }
    constexpr double kFieldPerPower = wire::kFreeSpaceOhms / (4 * kPi);
    response.accepted = kFieldPerPower * accepted;
    response.radiated = kFieldPerPower * radiated;
  }

  void sample(Vector& samples) {
    sum_.setZero();
    for (Index i = 0; i < elements(); ++i) {
      sum_along_wire(i);
      add_wire(wires_.rod(i).centre);
    }
    const Index count = directions();
    const double image_sign = plan_->axis.z() == 0 ? -1 : 1;
    for (Index d = 0; plan_->ground && d < count; ++d) {
      for (Index part = 0; part < 2; ++part) sum_(d, part) += image_sign * sum_(count + d, part);
    }
    for (Index plane = 0; plane < planes(); ++plane) {
      samples.segment(plane * count, count) =
          plan_->dipole_field.col(plane / 2).cwiseProduct(sum_.col(plane % 2).head(count));
    }
  }

  void sum_along_wire(Index wire) {
    axial_.setZero();
    for (Index a = 0; a < unknowns_; ++a) {
      const double along = wires_.rod(wire).half_length * coupling_.nodes()[a];
      const double moment_re = moments_(a, wire).real();
      const double moment_im = moments_(a, wire).imag();
      const double even = plan_->folded ? 2 : 1;
      const double odd = plan_->folded ? 0 : 1;
#pragma omp simd
      for (Index q = 0; q < axial_.rows(); ++q) {
        const auto [re, im] = phasor(along * rule_->cosines[q]);
        axial_(q, 0) += even * re * moment_re - odd * im * moment_im;
        axial_(q, 1) += even * re * moment_im + odd * im * moment_re;
      }
    }
  }

  void add_wire(const Point centre) {
    const Matrix& toward = plan_->directions;
    const auto add = [&](const auto& pattern) {
#pragma omp simd
      for (Index d = 0; d < toward.rows(); ++d) {
        const auto [re, im] = phasor(toward(d, 0) * centre.x() + toward(d, 1) * centre.y() +
                                     toward(d, 2) * centre.z());
        sum_(d, 0) += re * pattern(d, 0) - im * pattern(d, 1);
        sum_(d, 1) += re * pattern(d, 1) + im * pattern(d, 0);
      }
    };
    if (axial_.rows() == 1) {
      const std::array parts{axial_(0, 0), axial_(0, 1)};
      return add([parts](Index /*direction*/, Index part) { return parts[part]; });
    }
    pattern_.col(0).noalias() = rule_->spread * axial_.col(0);
    pattern_.col(1).noalias() = rule_->spread * axial_.col(1);
    add(pattern_);
  }

  std::shared_ptr<const MovingWires> plan_;
  std::shared_ptr<const AxialRule> rule_;
  Index unknowns_;
  wire::Wires wires_;
  wire::Coupling coupling_;
  wire::SymmetricSystem system_;
  wire::SplitMatrix sides_;
  Team team_{1};
  std::vector<bool> is_driven_;
  ComplexMatrix alone_;
  ComplexMatrix moments_;
  Matrix axial_;  // real and imaginary parts in two columns, as are the next two
  Matrix pattern_;
  Matrix sum_;
};

}  // namespace

std::unique_ptr<Radiator> make_radiator(MovingWires plan) {
  require(plan.element_count >= 1 && plan.element_count <= 100'000, "there must be wires");
  require(plan.unknowns >= 1 && plan.unknowns <= wire::kMostModes && plan.series.cols() >= 1 &&
              plan.series.rows() == (2 * plan.unknowns + 1) * plan.unknowns + 1,
          "the series must fit the unknowns");
  require(plan.shortest > 0 && plan.shortest <= plan.longest && plan.scale > 0 &&
              plan.half_length > 0 && plan.half_length * plan.longest * plan.scale <= 100,
          "the lengths must be from above 0 to 200 wavelengths");
  require(plan.directions.cols() == 3 && plan.dipole_field.rows() == plan.directions.rows(),
          "each direction needs three coordinates and a dipole's field");
  for (const Index i : plan.driven) require(i >= 0 && i < plan.element_count, "no such wire");
  if (plan.ground) append_reflections(plan.directions);
  auto rule = std::make_shared<const AxialRule>(axial_rule(plan));
  return std::make_unique<MovingWiresRadiator>(std::make_shared<const MovingWires>(std::move(plan)),
                                               std::move(rule));
}

}  // namespace beamsmith
