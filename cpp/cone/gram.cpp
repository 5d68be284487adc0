#include "cone/gram.hpp"

#include <algorithm>
#include <cmath>

namespace beamsmith::cone {
namespace {

// A tile of three vectors by four columns fills the registers. Two panels fit the first cache.
constexpr Index kLanes = Eigen::internal::packet_traits<double>::size;
constexpr Index kTileRows = 3 * kLanes;
constexpr Index kTileColumns = 4;
constexpr Index kPanel = std::max<Index>(12, kTileRows);
constexpr Index kDepth = 128;
constexpr Index kStrip = 48;
constexpr Index kLeastThreadedSize = 4 * kStrip;
constexpr double kLeastRidge = 1e-13;

using Lanes = Eigen::Array<double, kLanes, 1>;
using PanelRow = Eigen::Array<double, kPanel, 1>;

void update_tile(const double* left, const double* right, Index depth, double sign, double* tile,
                 Index stride) {
  Lanes sums[kTileColumns][3];
  for (auto& column : sums) {
    for (Lanes& sum : column) sum.setZero();
  }
  for (Index k = 0; k < depth; ++k, left += kPanel, right += kPanel) {
    for (Index j = 0; j < kTileColumns; ++j) {
      for (Index i = 0; i < 3; ++i) sums[j][i] += Lanes::Map(left + i * kLanes) * right[j];
    }
  }
  for (Index j = 0; j < kTileColumns; ++j) {
    for (Index i = 0; i < 3; ++i) Lanes::Map(tile + j * stride + i * kLanes) += sign * sums[j][i];
  }
}

Index padded(Index size) { return (size + kPanel - 1) / kPanel * kPanel; }

}  // namespace

Gram::Gram(Index size, Team& team, const Poll& poll)
    : size_(size),
      team_(team),
      poll_(poll),
      lower_(padded(size), padded(size)),
      // The spare rows keep the panels from falling on the same cache sets.
      panels_(Matrix::Zero(kPanel * (kDepth + 2), padded(size) / kPanel)) {}

void Gram::clear() { lower_.setZero(); }

void Gram::add(const Vector& row) {
  pack(row.data(), 0);
  if (waiting_ == kDepth) flush();
}

void Gram::pack(const double* row, Index first) {
  Index i = first;
  for (; i + kPanel <= size_; i += kPanel) {
    PanelRow::Map(&panels_(waiting_ * kPanel, i / kPanel)) = PanelRow::Map(row + i);
  }
  if (i < size_) std::copy(row + i, row + size_, &panels_(waiting_ * kPanel, i / kPanel));
  ++waiting_;
}

void Gram::update(Index first, double sign) {
  const auto packed = [&](Index i) { return &panels_(i % kPanel, i / kPanel); };
  const Team::Task update_strip = [&](Index strip, int /*worker*/) {
    const Index begin = first + strip * kStrip;
    for (Index i = begin; i < size_; i += kTileRows) {
      const Index end = std::min({begin + kStrip, i + kTileRows, size_});
      for (Index j = begin; j < end; j += kTileColumns) {
        update_tile(packed(i), packed(j), waiting_, sign, &lower_(i, j), lower_.rows());
      }
    }
  };
  const Index strips = waiting_ > 0 ? (size_ - first + kStrip - 1) / kStrip : 0;
  if (size_ - first >= kLeastThreadedSize) {
    team_.run(strips, update_strip);
  } else {
    for (Index strip = 0; strip < strips; ++strip) update_strip(strip, 0);
  }
  waiting_ = 0;
  poll_();
}

void Gram::factor() {
  flush();
  if (size_ == 0) return;
  const Matrix sum = lower_;
  const double largest = sum.diagonal().maxCoeff();
  for (double ridge = kLeastRidge; ridge < 1; ridge *= 30) {
    for (Index j = 0; j < size_; ++j) {
      lower_(j, j) += ridge * (sum(j, j) > 0 ? sum(j, j) : std::max(largest, 1.0));
    }
    if (try_factor()) return;
    lower_ = sum;
  }
  lower_.setConstant(kNaN);
}

bool Gram::try_factor() {
  for (Index first = 0; first < size_; first += kStrip) {
    const Index end = std::min(first + kStrip, size_);
    for (Index j = first; j < end; ++j) {
      auto column = lower_.col(j).segment(j, size_ - j);
      column.noalias() -= lower_.block(j, first, size_ - j, j - first) *
                          lower_.row(j).segment(first, j - first).transpose();
      if (!(column[0] > 0)) return false;
      column *= 1 / std::sqrt(column[0]);
    }
    for (Index j = first; j < end; ++j) pack(&lower_(0, j), end);
    update(end, -1);
  }
  return true;
}

Vector Gram::solve(Vector right) const {
  for (Index j = 0; j < size_; ++j) {
    const Index rest = size_ - j - 1;
    right[j] /= lower_(j, j);
    right.tail(rest) -= right[j] * lower_.col(j).segment(j + 1, rest);
  }
  for (Index j = size_ - 1; j >= 0; --j) {
    const Index rest = size_ - j - 1;
    right[j] = (right[j] - lower_.col(j).segment(j + 1, rest).dot(right.tail(rest))) / lower_(j, j);
  }
  return right;
}

}  // namespace beamsmith::cone
