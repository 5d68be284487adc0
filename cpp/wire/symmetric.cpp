#include "wire/symmetric.hpp"

#include <algorithm>
#include <array>

#include "wire/constants.hpp"

namespace beamsmith::wire {
namespace {

constexpr Index kPanel = 48;
constexpr Index kWidestPanel = 160;  // up to here the matrix stays in cache, and is one panel

struct Range {
  Index begin;
  Index end;
  [[nodiscard]] Index size() const { return end - begin; }
};

// The product without the standard's checks for infinities.
Complex times(Complex a, Complex b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

// From `first_row` down, subtracts each source column times factor(source, target) from the target.
template <class Factor>
void update_column(SplitMatrix& matrix, Index first_row, Range sources, Index target,
                   const Factor& factor) {
  using Lanes = Eigen::Array<double, SplitMatrix::kSlack, 1>;
  std::array<double, 2 * kWidestPanel> factors;
  for (Index k = 0; k < sources.size(); ++k) {
    const Complex value = factor(sources.begin + k, target);
    factors[2 * k] = value.real();
    factors[2 * k + 1] = value.imag();
  }
  const Index stride = matrix.parts().rows();
  for (Index row = first_row; row < matrix.rows(); row += SplitMatrix::kSlack) {
    // Four sums, so that no multiply-add waits for the one before.
    Lanes real_real = Lanes::Zero();
    Lanes imag_imag = Lanes::Zero();
    Lanes real_imag = Lanes::Zero();
    Lanes imag_real = Lanes::Zero();
    for (Index k = 0; k < sources.size(); ++k) {
      const double* source = matrix.parts().data() + 2 * (sources.begin + k) * stride + row;
      const Lanes re = Lanes::Map(source);
      const Lanes im = Lanes::Map(source + stride);
      real_real += re * factors[2 * k];
      imag_real += im * factors[2 * k];
      real_imag += re * factors[2 * k + 1];
      imag_imag += im * factors[2 * k + 1];
    }
    Lanes::Map(matrix.real(target) + row) -= real_real - imag_imag;
    Lanes::Map(matrix.imag(target) + row) -= real_imag + imag_real;
  }
}

// The same for several targets at once.
template <class Factor>
void update_block(SplitMatrix& matrix, Index first_row, Range sources, Range targets,
                  const Factor& factor) {
  if (matrix.rows() - first_row <= SplitMatrix::kSlack) {
    for (Index j = targets.begin; j < targets.end; ++j) {
      update_column(matrix, first_row, sources, j, factor);
    }
    return;
  }
  Matrix factors(2 * sources.size(), 2 * targets.size());
  for (Index j = 0; j < targets.size(); ++j) {
    for (Index k = 0; k < sources.size(); ++k) {
      const Complex value = factor(sources.begin + k, targets.begin + j);
      factors(2 * k, 2 * j) = factors(2 * k + 1, 2 * j + 1) = value.real();
      factors(2 * k, 2 * j + 1) = value.imag();
      factors(2 * k + 1, 2 * j) = -value.imag();
    }
  }
  const Index rows = matrix.rows() - first_row;
  matrix.parts().block(first_row, 2 * targets.begin, rows, factors.cols()).noalias() -=
      matrix.parts().block(first_row, 2 * sources.begin, rows, factors.rows()) * factors;
}

// Finishes each panel of columns in turn, and then updates all that come after it. The task that
// updates the next panel goes on to finish it, while the other threads update the rest.
template <class Finish, class Update>
void sweep_panels(Index size, bool backward, Team& team, const Finish& finish,
                  const Update& update) {
  const Index width = size <= kWidestPanel ? size : kPanel;
  const Index panels = round_up(size, width) / width;
  const auto panel = [&](Index turn) {
    const Index begin = (backward ? panels - 1 - turn : turn) * width;
    return Range{begin, std::min(begin + width, size)};
  };
  finish(panel(0));
  for (Index turn = 1; turn < panels; ++turn) {
    team.run(panels - turn, [&](Index task, int /*worker*/) {
      update(panel(turn - 1), panel(turn + task));
      if (task == 0) finish(panel(turn));
    });
  }
}

}  // namespace

// A column takes an odd number of cache lines, so that those of a panel do not evict one another.
SplitMatrix::SplitMatrix(Index rows, Index columns)
    : rows_(rows), parts_(Matrix::Zero(round_up(rows, 2 * kSlack) + kSlack, 2 * columns)) {}

Complex SymmetricSystem::lower(Index row, Index column) const {
  return times(matrix_.get(row, column), inverse_pivots_[column]);
}

void SymmetricSystem::factor(Team& team) {
  const auto below = [this](Index k, Index j) { return lower(j, k); };
  const auto finish = [&](Range panel) {
    for (Index j = panel.begin; j < panel.end; ++j) {
      update_column(matrix_, j, {panel.begin, j}, j, below);
      const Complex pivot = matrix_.get(j, j);
      inverse_pivots_[j] = std::conj(pivot) / times(pivot, std::conj(pivot)).real();
    }
  };
  sweep_panels(size(), false, team, finish, [&](Range sources, Range targets) {
    update_block(matrix_, targets.begin, sources, targets, below);
  });
}

// One side cannot fill the lanes, so they run down the columns of the factors instead.
void SymmetricSystem::solve_one(SplitMatrix& side) const {
  Vector re = side.parts()(0, Eigen::seqN(0, size(), 2));
  Vector im = side.parts()(0, Eigen::seqN(1, size(), 2));
  for (Index j = 0; j < size(); ++j) {
    const Complex x = times({re[j], im[j]}, inverse_pivots_[j]);
    const double* column_re = matrix_.real(j);
    const double* column_im = matrix_.imag(j);
#pragma omp simd
    for (Index i = j + 1; i < size(); ++i) {
      re[i] -= column_re[i] * x.real() - column_im[i] * x.imag();
      im[i] -= column_re[i] * x.imag() + column_im[i] * x.real();
    }
  }
  for (Index j = size() - 1; j >= 0; --j) {
    const double* column_re = matrix_.real(j);
    const double* column_im = matrix_.imag(j);
    double sum_re = re[j];
    double sum_im = im[j];
#pragma omp simd reduction(+ : sum_re, sum_im)
    for (Index i = j + 1; i < size(); ++i) {
      sum_re -= column_re[i] * re[i] - column_im[i] * im[i];
      sum_im -= column_re[i] * im[i] + column_im[i] * re[i];
    }
    const Complex x = times({sum_re, sum_im}, inverse_pivots_[j]);
    re[j] = x.real();
    im[j] = x.imag();
    side.set(0, j, x);
  }
}

void SymmetricSystem::solve(SplitMatrix& sides, Team& team) const {
  require(sides.columns() == size(), "drives must have one entry per unknown");
  if (sides.rows() == 1) return solve_one(sides);
  const auto below = [this](Index k, Index j) { return lower(j, k); };
  const auto forward = [&](Range panel) {
    for (Index j = panel.begin; j < panel.end; ++j) {
      update_column(sides, 0, {panel.begin, j}, j, below);
    }
  };
  sweep_panels(size(), false, team, forward, [&](Range sources, Range targets) {
    update_block(sides, 0, sources, targets, below);
  });

  const auto above = [this](Index k, Index j) { return matrix_.get(k, j); };
  const auto backward = [&](Range panel) {
    for (Index j = panel.end - 1; j >= panel.begin; --j) {
      update_column(sides, 0, {j + 1, panel.end}, j, above);
      for (Index row = 0; row < sides.rows(); ++row) {
        sides.set(row, j, times(sides.get(row, j), inverse_pivots_[j]));
      }
    }
  };
  sweep_panels(size(), true, team, backward, [&](Range sources, Range targets) {
    update_block(sides, 0, sources, targets, above);
  });
}

}  // namespace beamsmith::wire
