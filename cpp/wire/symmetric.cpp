#include "wire/symmetric.hpp"

#include <algorithm>
#include <array>
#include <atomic>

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

// The entry of L by which column `source` acts on column `target`.
struct Multipliers {
  const SplitMatrix& matrix;
  const std::vector<Complex>& inverse_pivots;
  Complex operator()(Index source, Index target) const {
    return times(matrix.get(target, source), inverse_pivots[source]);
  }
};

// A tile is two vectors of rows by three complex columns, whose sums just fit the registers.
constexpr Index kTileRows = 2 * std::min<Index>(Eigen::internal::packet_traits<double>::size, 4);
constexpr Index kTileColumns = 3;

template <Index kColumns>
[[gnu::always_inline]] inline void update_tile(const double* source, Index sources,
                                               const Complex* factors, double* target,
                                               Index stride) {
  using Lanes = Eigen::Array<double, kTileRows, 1>;
  std::array<Lanes, kColumns> re;
  std::array<Lanes, kColumns> im;
  for (Index j = 0; j < kColumns; ++j) {
    re[j] = Lanes::Map(target + 2 * j * stride);
    im[j] = Lanes::Map(target + (2 * j + 1) * stride);
    Eigen::internal::prefetch(target + 2 * j * stride + 2 * kTileRows);
    Eigen::internal::prefetch(target + (2 * j + 1) * stride + 2 * kTileRows);
  }
  for (Index k = 0; k < sources; ++k, source += 2 * stride, factors += kColumns) {
    Lanes part = Lanes::Map(source);
    for (Index j = 0; j < kColumns; ++j) {
      re[j] -= part * factors[j].real();
      im[j] -= part * factors[j].imag();
    }
    // Without the fence, the compiler keeps all six factors in registers and spills the sums.
    std::atomic_signal_fence(std::memory_order_seq_cst);
    part = Lanes::Map(source + stride);
    for (Index j = 0; j < kColumns; ++j) {
      re[j] += part * factors[j].imag();
      im[j] -= part * factors[j].real();
    }
  }
  for (Index j = 0; j < kColumns; ++j) {
    Lanes::Map(target + 2 * j * stride) = re[j];
    Lanes::Map(target + (2 * j + 1) * stride) = im[j];
  }
}

// Subtracts each source column times factor(source, target) from each target, in whole tiles. With
// `lower`, tiles above the diagonal are left out. The targets are a multiple of `kColumns`.
template <Index kColumns, class Factor>
[[gnu::flatten]] void update_tiles(SplitMatrix& matrix, bool lower, Range sources, Range targets,
                                   const Factor& factor) {
  if (sources.size() == 0 || targets.size() == 0) return;
  std::array<double, 2 * kPanel * kPanel> storage;
  Complex* const factors = reinterpret_cast<Complex*>(storage.data());
  Complex* next = factors;
  for (Index j = targets.begin; j < targets.end; j += kColumns) {
    for (Index k = sources.begin; k < sources.end; ++k) {
      for (Index c = 0; c < kColumns; ++c) *next++ = factor(k, j + c);
    }
  }
  const Index stride = matrix.parts().rows();
  const Index rows = matrix.rows();
  const double* source = matrix.real(sources.begin);
  double* target = matrix.real(targets.begin);
  for (Index row = lower ? targets.begin / kTileRows * kTileRows : 0; row < rows;
       row += kTileRows) {
    const Index end = lower ? std::min(targets.end, row + kTileRows) : targets.end;
    for (Index j = 0; j < end - targets.begin; j += kColumns) {
      update_tile<kColumns>(source + row, sources.size(), factors + j * sources.size(),
                            target + 2 * j * stride + row, stride);
    }
  }
}

template <class Factor>
void update_block(SplitMatrix& matrix, bool lower, Range sources, Range targets,
                  const Factor& factor) {
  const Index whole = targets.end - targets.size() % kTileColumns;
  update_tiles<kTileColumns>(matrix, lower, sources, {targets.begin, whole}, factor);
  update_tiles<1>(matrix, lower, sources, {whole, targets.end}, factor);
}

// Updates each column of a panel by those before it, and then calls `finish` on it.
template <class Factor, class Finish>
void eliminate(SplitMatrix& matrix, bool lower, Range panel, const Factor& factor,
               const Finish& finish) {
  for (Index first = panel.begin; first < panel.end; first += kTileColumns) {
    const Index end = std::min(first + kTileColumns, panel.end);
    update_block(matrix, lower, {panel.begin, first}, {first, end}, factor);
    for (Index j = first; j < end; ++j) {
      update_tiles<1>(matrix, lower, {first, j}, {j, j + 1}, factor);
      finish(j);
    }
  }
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

void SymmetricSystem::factor(Team& team) {
  const Multipliers below{matrix_, inverse_pivots_};
  const auto invert_pivot = [this](Index j) {
    const Complex pivot = matrix_.get(j, j);
    inverse_pivots_[j] = std::conj(pivot) / times(pivot, std::conj(pivot)).real();
  };
  const auto finish = [&](Range panel) { eliminate(matrix_, true, panel, below, invert_pivot); };
  sweep_panels(size(), false, team, finish, [&](Range sources, Range targets) {
    update_block(matrix_, true, sources, targets, below);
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
  const Multipliers below{matrix_, inverse_pivots_};
  const auto forward = [&](Range panel) { eliminate(sides, false, panel, below, [](Index) {}); };
  sweep_panels(size(), false, team, forward, [&](Range sources, Range targets) {
    update_block(sides, false, sources, targets, below);
  });

  const auto above = [this](Index k, Index j) { return matrix_.get(k, j); };
  const auto backward = [&](Range panel) {
    for (Index j = panel.end - 1; j >= panel.begin; --j) {
      update_tiles<1>(sides, false, {j + 1, panel.end}, {j, j + 1}, above);
      for (Index row = 0; row < sides.rows(); ++row) {
        sides.set(row, j, times(sides.get(row, j), inverse_pivots_[j]));
      }
    }
  };
  sweep_panels(size(), true, team, backward, [&](Range sources, Range targets) {
    update_block(sides, false, sources, targets, above);
  });
}

}  // namespace beamsmith::wire
