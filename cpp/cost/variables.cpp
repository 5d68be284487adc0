#include "cost/variables.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "common/phasor.hpp"

namespace beamsmith {
namespace {

// A stepped attenuator's deepest step, −60 dB, for a range of amplitudes that reaches 0.
constexpr double kDeepestStep = 1e-3;

void spread(const VariableBlock& block, const double* point, Vector& values) {
  for (Index i = 0; i < values.size(); ++i) {
    const Index variable = block.variable[i];
    values[i] =
        variable < 0 ? block.fixed[i] : block.low + (block.high - block.low) * point[variable];
  }
}

// The nearest multiple of `step` between `low` and `high`, or the nearest of all if none is.
double nearest_step(double value, double step, double low, double high) {
  constexpr double kRounding = 1e-9;
  const double first = std::ceil(low / step - kRounding),
               last = std::floor(high / step + kRounding);
  const double steps = std::floor(value / step + 0.5);
  return step * (first <= last ? std::clamp(steps, first, last) : steps);
}

// Moves every gap the same share of the way to its bound, until their sum is within the span.
void fit_span(const Variables& variables, Vector& gaps) {
  const double span = gaps.sum();
  const double wanted = std::clamp(span, variables.least_span, variables.most_span);
  const double bound = wanted < span ? variables.gaps.low : variables.gaps.high;
  const double room = bound * static_cast<double>(gaps.size()) - span;
  if (wanted == span || room == 0) return;
  const double share = std::min(1.0, (wanted - span) / room);
  for (double& gap : gaps) gap += share * (bound - gap);
}

// Switches on the elements with the highest keys. Elements that share a variable go together.
void thin(const Variables& variables, const double* point, Hardware& hardware) {
  const Indices& variable = variables.amplitude.variable;
  Indices& order = hardware.order;
  const auto key = [&](Index i) { return variable[i] < 0 ? -1.0 : point[variable[i]]; };
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.data(), order.data() + order.size(), [&](Index a, Index b) {
    return key(a) != key(b) ? key(a) > key(b) : variable[a] < variable[b];
  });
  for (Index rank = 0; rank < order.size(); ++rank) {
    const Index i = order[rank];
    hardware.amplitude[i] =
        variable[i] < 0 ? variables.amplitude.fixed[i] : (rank < variables.active ? 1 : 0);
  }
}

void step_amplitudes(const Variables& variables, Vector& amplitude) {
  const VariableBlock& block = variables.amplitude;
  const auto to_db = [](double value) { return 20 * std::log10(value); };
  const double low = std::max(block.low, kDeepestStep * block.high);
  const double low_db = to_db(low), high_db = to_db(block.high);
  for (Index i = 0; i < amplitude.size(); ++i) {
    if (block.variable[i] < 0) continue;
    const double level_db = nearest_step(to_db(std::max(amplitude[i], low)),
                                         variables.amplitude_step_db, low_db, high_db);
    amplitude[i] = std::pow(10.0, level_db / 20);
  }
}

void set_amplitudes(const Variables& variables, const double* point, Hardware& hardware) {
  if (variables.active >= 0) return thin(variables, point, hardware);
  spread(variables.amplitude, point, hardware.amplitude);
  if (variables.amplitude_step_db > 0) step_amplitudes(variables, hardware.amplitude);
}

void set_positions(const Variables& variables, const double* point, Hardware& hardware) {
  spread(variables.gaps, point, hardware.gaps);
  if (variables.gaps.varies) fit_span(variables, hardware.gaps);
  variables.layout.place(hardware);
}

void set_phases(const Variables& variables, const double* point, Hardware& hardware) {
  const VariableBlock& offset = variables.phase_offset_deg;
  spread(offset, point, hardware.phase_deg);
  variables.steering.fill_paths(hardware);
  for (Index i = 0; i < hardware.phase_deg.size(); ++i) {
    const double base_deg = variables.base_phase_deg[i] - 360 * hardware.paths[i];
    double& phase_deg = hardware.phase_deg[i];
    phase_deg += base_deg;
    if (variables.phase_step_deg > 0) {
      phase_deg = nearest_step(phase_deg, variables.phase_step_deg, base_deg + offset.low,
                               base_deg + offset.high);
    }
  }
  if (variables.detuning != 0) variables.delay_steering.fill_paths(hardware);
  for (Index i = 0; i < hardware.phase_deg.size(); ++i) {
    const double lag = variables.detuning * (variables.base_delay[i] + hardware.paths[i]);
    const auto [re, im] = phasor(hardware.phase_deg[i] / 360 - lag);
    hardware.unit_weights[i] = {re, im};
  }
}

void validate_block(const VariableBlock& block, Index size, Index dimension) {
  require(block.fixed.size() == size && block.variable.size() == size,
          "a block has the wrong size");
  for (const Index variable : block.variable) require(variable < dimension, "no such variable");
}

}  // namespace

void Steering::fill_paths(Hardware& hardware) const {
  for (Index i = 0; i < hardware.paths.size(); ++i) {
    hardware.paths[i] = direction.dot(Point::Map(&hardware.positions(0, i)));
  }
  if (groups.size() == 0) return;
  Matrix& sums = hardware.group_sums.setZero();
  for (Index i = 0; i < groups.size(); ++i)
    sums.col(groups[i]) += Eigen::Vector2d(hardware.paths[i], 1);
  for (Index i = 0; i < groups.size(); ++i)
    hardware.paths[i] = sums(0, groups[i]) / sums(1, groups[i]);
}

void Variables::validate() const {
  const Index axes = layout.kind == Layout::Kind::kGrid ? 2 : 1;
  const bool listed = layout.is_listed() || layout.kind == Layout::Kind::kRings;
  require(listed || layout.counts.size() == axes, "the layout has the wrong number of counts");
  for (const Index count : layout.counts) require(count > 0 && count < (1 << 30), "a bad count");
  require(layout.axes.size() == 2 && all_below(layout.axes, 3), "no such axis");
  require(all_below(layout.sites, layout.site_count()) && layout.slants >= 1, "no such site");
  require(layout.positions.rows() == 3, "positions must have three coordinates");
  require(layout.kind < Layout::Kind::kBox || layout.reach.size() == layout.gaps(),
          "each coordinate needs a reach");
  const Index elements = layout.elements();
  require(elements > 0 && base_phase_deg.size() == elements && base_delay.size() == elements,
          "each element needs a phase and a delay");
  require(dimension >= 0 && least_span <= most_span, "the variables are inconsistent");
  require(all_below(driven, elements) && all_below(working, elements), "no such element");
  for (const Indices* groups : {&steering.groups, &delay_steering.groups}) {
    require((groups->size() == 0 || groups->size() == elements) && all_below(*groups, elements),
            "each element needs a group");
  }
  validate_block(amplitude, elements, dimension);
  validate_block(phase_offset_deg, elements, dimension);
  validate_block(gaps, layout.gaps(), dimension);
  validate_block(lengths, lengths.fixed.size() == 0 ? 0 : elements, dimension);
}

Hardware Variables::blank() const {
  const Index n = layout.elements();
  Hardware hardware{Matrix::Zero(3, n), amplitude.fixed, Vector(n),
                    lengths.fixed,      gaps.fixed,      ComplexVector(n),
                    ComplexVector(n),   Indices(n),      Matrix::Zero(3, layout.site_count()),
                    Vector(n),          Matrix(2, n)};
  const Vector corner = Vector::Zero(dimension);
  set_positions(*this, corner.data(), hardware);
  set_phases(*this, corner.data(), hardware);
  return hardware;
}

void Variables::decode(const double* point, Hardware& hardware) const {
  hardware.point = {point, static_cast<std::size_t>(dimension)};
  if (amplitude.varies) set_amplitudes(*this, point, hardware);
  if (gaps.varies) set_positions(*this, point, hardware);
  if (gaps.varies || phase_offset_deg.varies) set_phases(*this, point, hardware);
  if (lengths.varies) spread(lengths, point, hardware.lengths);
  for (Index i = 0; i < hardware.weights.size(); ++i) {
    hardware.weights[i] = hardware.amplitude[i] * hardware.unit_weights[i];
  }
}

}  // namespace beamsmith
