#include "wire/near.hpp"

#include <algorithm>
#include <cmath>

#include "common/phasor.hpp"
#include "wire/constants.hpp"

namespace beamsmith::wire {
namespace {

constexpr double kQuadratureNepers = 12;
constexpr double kMostSamples = 8192;
constexpr std::size_t kMostTables = 32;

}  // namespace

const NearCoupling::Samples& NearCoupling::samples(const Wires& wires, Index unknowns, Index wire,
                                                   Index source) {
  const Index halves = wires.halves(wire);
  const auto modes = static_cast<double>(unknowns * halves);
  const double rate = std::max(std::acosh(wires.clear_ellipse(wire, source)), 1e-9);
  const double wanted = std::max(modes + 2, (modes + kQuadratureNepers / rate) / 2);
  const Index count = 8 * static_cast<Index>(std::ceil(std::min(wanted, kMostSamples) / 8));
  const auto [entry, is_new] = tables_.try_emplace({unknowns, halves, count});
  Samples& table = entry->second;
  if (!is_new) return table;

  const auto order = [halves](Index mode) { return static_cast<double>(1 + mode * halves); };
  const double step = kPi / static_cast<double>(count);
  Matrix amplitudes(unknowns, unknowns);
  Matrix currents(count / halves, unknowns);
  Matrix charges(count / halves, unknowns);
  table.x.resize(count / halves);
  for (Index mode = 0; mode < unknowns; ++mode) {
    for (Index node = 0; node < unknowns; ++node) {
      const double angle = node_angle(node, unknowns, halves);
      amplitudes(mode, node) = 2 * static_cast<double>(halves) * step / kPi *
                               std::sin(order(mode) * angle) / std::sin(angle);
    }
    for (Index i = 0; i < table.x.size(); ++i) {
      const double angle = (static_cast<double>(i) + 0.5) * step;
      table.x[i] = std::cos(angle);
      currents(i, mode) = std::sin(angle) * std::sin(order(mode) * angle);
      charges(i, mode) = order(mode) * std::cos(order(mode) * angle);
    }
  }
  table.current = currents * amplitudes;
  table.charge = charges * amplitudes;
  return table;
}

Eigen::Map<const Matrix> NearCoupling::reactance(const Wires& wires, const Indices& unknowns,
                                                 Index wire, Index source) {
  if (tables_.size() > kMostTables) tables_.clear();
  const Samples& mine = samples(wires, unknowns[wire], wire, source);
  const Samples& theirs = samples(wires, unknowns[source], source, wire);
  const Rod& rod = wires.rod(wire);
  const double charge_scale = kPotentialOhms / (rod.half_length * wires.rod(source).half_length);
  const Index count = mine.x.size();
  const double* x = mine.x.data();
  block_.assign(unknowns[wire] * unknowns[source], 0);
  Eigen::Map<Matrix> block(block_.data(), unknowns[wire], unknowns[source]);

  for (Index s = 0; s < theirs.x.size(); ++s) {
    current_kernel_.assign(count, 0);
    charge_kernel_.assign(count, 0);
    double* current_kernel = current_kernel_.data();
    double* charge_kernel = charge_kernel_.data();
    for (Index image = wire == source ? wires.halves(wire) : 0; image < wires.images(); ++image) {
      const Rod& other = wires.rod(source, image);
      const Point point = other.at(other.half_length * theirs.x[s]);
      const double foot = rod.along(point);
      const double height_squared = (point - rod.at(foot)).squaredNorm();
      const double half_length = rod.half_length;
      const double for_current = Wires::sign(image) * kPotentialOhms * kWavenumber * kWavenumber *
                                 rod.axis.dot(other.axis);
      const double for_charge = Wires::sign(image) * charge_scale;
#pragma omp simd
      for (Index i = 0; i < count; ++i) {
        const double lag = half_length * x[i] - foot;
        const double distance = std::sqrt(lag * lag + height_squared);
        const double kernel = phasor(distance).re / distance;
        current_kernel[i] += for_current * kernel;
        charge_kernel[i] += for_charge * kernel;
      }
    }
    for (Index a = 0; a < block.rows(); ++a) {
      const double current = mine.current.col(a).dot(Vector::Map(current_kernel, count));
      const double charge = mine.charge.col(a).dot(Vector::Map(charge_kernel, count));
      for (Index b = 0; b < block.cols(); ++b) {
        block(a, b) += current * theirs.current(s, b) - charge * theirs.charge(s, b);
      }
    }
  }
  return {block_.data(), block.rows(), block.cols()};
}

}  // namespace beamsmith::wire
