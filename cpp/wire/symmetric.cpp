#include "wire/symmetric.hpp"

#include <algorithm>
#include <array>

#include "wire/constants.hpp"

namespace beamsmith::wire {
namespace {

constexpr Index kPanel = 48;
constexpr Index kWidestPanel = 160;  // up to here the matrix stays in cache, and is one panel

// The product without the standard's checks for infinities.
Complex times(Complex a, Complex b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

// An odd number of cache lines, so that the columns of a panel do not evict one another.
Index padded_rows(Index rows) { return round_up(rows, 16) + SymmetricSystem::kSlack; }

}  // namespace

SymmetricSystem::SymmetricSystem(Index size, Index sides)
    : size_(size),
      sides_(sides),
      parts_(Matrix::Zero(padded_rows(size + sides), 2 * size)),
      inverse_pivots_(size) {}

template <class Factor>
void SymmetricSystem::update_column(Range rows, Range sources, Index target, Factor factor) {
  using Lanes = Eigen::Array<double, kSlack, 1>;
  std::array<double, 2 * kWidestPanel> factors;
  for (Index k = 0; k < sources.size(); ++k) {
    const Complex value = factor(sources.begin + k, target);
    factors[2 * k] = value.real();
    factors[2 * k + 1] = value.imag();
  }
  const Index stride = parts_.rows();
  for (Index row = rows.begin; row < rows.end; row += kSlack) {
    // Four sums, so that no multiply-add waits for the one before.
    Lanes real_real = Lanes::Zero();
    Lanes imag_imag = Lanes::Zero();
    Lanes real_imag = Lanes::Zero();
    Lanes imag_real = Lanes::Zero();
    const double* source = parts_.data() + 2 * sources.begin * stride + row;
    for (Index k = 0; k < sources.size(); ++k) {
      const Lanes re = Lanes::Map(source + 2 * k * stride);
      const Lanes im = Lanes::Map(source + (2 * k + 1) * stride);
      real_real += re * factors[2 * k];
      imag_real += im * factors[2 * k];
      real_imag += re * factors[2 * k + 1];
      imag_imag += im * factors[2 * k + 1];
    }
    Lanes::Map(real(target) + row) -= real_real - imag_imag;
    Lanes::Map(imag(target) + row) -= real_imag + imag_real;
  }
}

template <class Factor>
void SymmetricSystem::update_block(Range rows, Range sources, Range targets, Factor factor) {
  Matrix factors(2 * sources.size(), 2 * targets.size());
  for (Index j = 0; j < targets.size(); ++j) {
    for (Index k = 0; k < sources.size(); ++k) {
      const Complex value = factor(sources.begin + k, targets.begin + j);
      factors(2 * k, 2 * j) = factors(2 * k + 1, 2 * j + 1) = value.real();
      factors(2 * k, 2 * j + 1) = value.imag();
      factors(2 * k + 1, 2 * j) = -value.imag();
    }
  }
  parts_.block(rows.begin, 2 * targets.begin, rows.size(), factors.cols()).noalias() -=
      parts_.block(rows.begin, 2 * sources.begin, rows.size(), factors.rows()) * factors;
}

void SymmetricSystem::factor_panel(Range panel) {
  const auto lower = [this](Index k, Index j) { return times(get(j, k), inverse_pivots_[k]); };
  for (Index j = panel.begin; j < panel.end; ++j) {
    update_column({j, size_ + sides_}, {panel.begin, j}, j, lower);
    const Complex pivot = get(j, j);
    inverse_pivots_[j] =
        std::conj(pivot) / (pivot.real() * pivot.real() + pivot.imag() * pivot.imag());
  }
}

void SymmetricSystem::substitute_panel(Range panel) {
  const auto upper = [this](Index k, Index j) { return get(k, j); };
  for (Index j = panel.end - 1; j >= panel.begin; --j) {
    update_column({size_, size_ + sides_}, {j + 1, panel.end}, j, upper);
    for (Index row = size_; row < size_ + sides_; ++row) {
      const Complex value = times(get(row, j), inverse_pivots_[j]);
      real(j)[row] = value.real();
      imag(j)[row] = value.imag();
    }
  }
}

void SymmetricSystem::solve(Team& team) {
  if (size_ <= kWidestPanel) {
    factor_panel({0, size_});
    substitute_panel({0, size_});
    return;
  }
  const Index panels = round_up(size_, kPanel) / kPanel;
  const auto panel = [this](Index p) {
    return Range{p * kPanel, std::min((p + 1) * kPanel, size_)};
  };
  const auto lower = [this](Index k, Index j) { return times(get(j, k), inverse_pivots_[k]); };
  const auto upper = [this](Index k, Index j) { return get(k, j); };
  // Task 0 goes on to finish the next panel while the other tasks update the rest.
  factor_panel(panel(0));
  for (Index p = 0; p + 1 < panels; ++p) {
    team.run(panels - p - 1, [&](Index task, int /*worker*/) {
      const Range targets = panel(p + 1 + task);
      update_block({targets.begin, size_ + sides_}, panel(p), targets, lower);
      if (task == 0) factor_panel(targets);
    });
  }
  substitute_panel(panel(panels - 1));
  for (Index p = panels - 1; p > 0; --p) {
    team.run(p, [&](Index task, int /*worker*/) {
      const Range targets = panel(p - 1 - task);
      update_block({size_, size_ + sides_}, panel(p), targets, upper);
      if (task == 0) substitute_panel(targets);
    });
  }
}

}  // namespace beamsmith::wire
