#include "wire/coupling.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "common/phasor.hpp"
#include "wire/constants.hpp"

namespace beamsmith::wire {
namespace {

constexpr Index kMostUnknowns = 100'000;
constexpr Index kLanes = 4;
constexpr double kFarAway = 1e9;

}  // namespace

Coupling::Coupling(const Wires& wires, Indices unknowns, double reach, int workers)
    : unknowns_(std::move(unknowns)), starts_{0}, near_ellipses_(wires.size()), near_(workers) {
  require(unknowns_.size() == wires.size(), "unknowns must have one count per wire");
  require(reach >= 0, "reach must not be negative");
  for (const Index count : unknowns_) {
    require(count >= 1 && count <= kMostModes, "each wire must have from 1 to 2048 unknowns");
    starts_.push_back(starts_.back() + count);
  }
  require(size() <= kMostUnknowns, "there are too many unknowns");
  nodes_.resize(size());
  for (Index i = 0; i < wires.size(); ++i) {
    for (Index node = 0; node < unknowns_[i]; ++node) {
      nodes_[start(i) + node] = std::cos(node_angle(node, unknowns_[i], wires.halves(i)));
    }
    near_ellipses_[i] = std::cosh(reach / static_cast<double>(unknowns_[i] * wires.halves(i)));
  }
  // Loops run on to whole vectors, over spare dipoles that have no axis and so add nothing.
  dipoles_.setZero(size() + kLanes, 6);
  dipoles_.col(0).setConstant(kFarAway);
}

void Coupling::fill(const Wires& wires, SplitMatrix& matrix, Team& team) {
  for (Index i = 0; i < wires.size(); ++i) {
    const Rod& rod = wires.rod(i);
    for (Index row = start(i); row < start(i + 1); ++row) {
      dipoles_.block<1, 3>(row, 0) = rod.at(rod.half_length * nodes_[row]).transpose();
      dipoles_.block<1, 3>(row, 3) = rod.axis.transpose();
    }
  }
  const auto task = [&](Index wire, int worker) {
    fill_columns(wires, wire, matrix, near_[worker]);
  };
  team.run(wires.size(), std::cref(task));
}

void Coupling::fill_columns(const Wires& wires, Index source, SplitMatrix& matrix,
                            NearCoupling& near) {
  for (Index image = 0; image < wires.images(); ++image) {
    const Rod& rod = wires.rod(source, image);
    for (Index column = start(source); column < start(source + 1); ++column) {
      add_dipole(rod.at(rod.half_length * nodes_[column]), Wires::sign(image) * rod.axis,
                 image < wires.halves(source) ? start(source + 1) : column, matrix.real(column),
                 matrix.imag(column));
    }
  }
  const auto feels = [&](Index wire, Index other) {
    return wires.clear_ellipse(wire, other, near_ellipses_[wire]) < near_ellipses_[wire];
  };
  for (Index wire = source; wire < wires.size(); ++wire) {
    if (!feels(wire, source) && !feels(source, wire)) continue;
    const auto block = near.reactance(wires, unknowns_, wire, source);
    for (Index b = 0; b < block.cols(); ++b) {
      Vector::Map(matrix.imag(start(source) + b) + start(wire), block.rows()) = block.col(b);
    }
  }
}

// Z = (jηk²/4π) e^(−jx)/x [t·t′ (1 − j/x − 1/x²) + (t·R̂)(t′·R̂)(3j/x + 3/x² − 1)], with x = kR.
void Coupling::add_dipole(const Point& place, const Point& axis, Index first_row, double* real,
                          double* imag) const {
  const double* x = &dipoles_(0, 0);
  const double* y = &dipoles_(0, 1);
  const double* z = &dipoles_(0, 2);
  const double* tx = &dipoles_(0, 3);
  const double* ty = &dipoles_(0, 4);
  const double* tz = &dipoles_(0, 5);
  const Point from = place;  // copies that the stores below cannot alias
  const Point moment = kPotentialOhms * kWavenumber * kWavenumber * axis;
  const Index end = first_row + round_up(size() - first_row, kLanes);
  // Two short loops overlap more of their work than one long chain of dependent steps.
  constexpr Index kChunk = 64;
  std::array<double, kChunk> distances;
  std::array<double, kChunk> middles;
  std::array<double, kChunk> fars;
  for (Index first = first_row; first < end; first += kChunk) {
    const Index count = std::min(kChunk, end - first) / kLanes * kLanes;
#pragma omp simd
    for (Index k = 0; k < count; ++k) {
      const Index i = first + k;
      const double dx = x[i] - from.x();
      const double dy = y[i] - from.y();
      const double dz = z[i] - from.z();
      const double square = dx * dx + dy * dy + dz * dz;
      const double over_square = 1 / square;
      const double parallel = tx[i] * moment.x() + ty[i] * moment.y() + tz[i] * moment.z();
      const double radial = (tx[i] * dx + ty[i] * dy + tz[i] * dz) *
                            (moment.x() * dx + moment.y() * dy + moment.z() * dz) * over_square;
      const double middle = (parallel - 3 * radial) * (over_square * (1 / kWavenumber));
      distances[k] = std::sqrt(square);
      middles[k] = middle;
      fars[k] = (parallel - radial - middle * (1 / kWavenumber)) * over_square;
    }
#pragma omp simd
    for (Index k = 0; k < count; ++k) {
      const auto [cosine, sine] = phasor(distances[k]);
      const double far = fars[k] * distances[k];
      real[first + k] += middles[k] * cosine + far * sine;
      imag[first + k] += far * cosine - middles[k] * sine;
    }
  }
}

}  // namespace beamsmith::wire
