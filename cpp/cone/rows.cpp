#include "cone/rows.hpp"

#include <algorithm>
#include <cmath>

namespace beamsmith::cone {
namespace {

constexpr std::size_t kMostSparseEntries = 4;

// Four rows at a time keep enough reads in flight to hide the memory's delay.
constexpr std::size_t kTogether = 4;

void dot_four(const View<Matrix>& rows, const Index* which, const double* x, double* results) {
  const double* a = rows.col(which[0]).data();
  const double* b = rows.col(which[1]).data();
  const double* c = rows.col(which[2]).data();
  const double* d = rows.col(which[3]).data();
  using Four = Eigen::Array4d;
  Eigen::Array44d sums = Eigen::Array44d::Zero();
  Index j = 0;
  for (; j + 4 <= rows.rows(); j += 4) {
    const Four part = Four::Map(x + j);
    sums.col(0) += Four::Map(a + j) * part;
    sums.col(1) += Four::Map(b + j) * part;
    sums.col(2) += Four::Map(c + j) * part;
    sums.col(3) += Four::Map(d + j) * part;
  }
  for (Index i = 0; i < 4; ++i) {
    double sum = sums.col(i).sum();
    for (Index rest = j; rest < rows.rows(); ++rest) sum += rows(rest, which[i]) * x[rest];
    results[which[i]] = sum;
  }
}

}  // namespace

RowSet::RowSet(const View<Matrix>& rows) : rows_(rows), mix_(rows.rows()), scaled_(rows.rows()) {
  for (Index row = 0; row < rows.cols(); ++row) {
    const std::size_t full = starts_.back() + kMostSparseEntries + 1;
    for (Index j = 0; j < rows.rows() && entries_.size() < full; ++j) {
      if (rows(j, row) != 0) entries_.push_back({j, rows(j, row)});
    }
    dense_.push_back(static_cast<char>(entries_.size() == full));
    if (dense_.back()) {
      entries_.resize(starts_.back());
      dense_rows_.push_back(row);
    }
    starts_.push_back(entries_.size());
  }
}

std::span<const RowSet::Entry> RowSet::entries(Index row) const {
  return {entries_.data() + starts_[row], entries_.data() + starts_[row + 1]};
}

void RowSet::add_row(Index row, double factor, Vector& sum) const {
  if (dense_[row]) sum += factor * rows_.col(row);
  for (const auto [column, value] : entries(row)) sum[column] += factor * value;
}

void RowSet::multiply(std::initializer_list<Product> xs, std::initializer_list<Product> zs) const {
  for (const auto& [x, result] : xs) result.setZero(rows_.cols());
  for (const auto& [z, result] : zs) result.setZero(rows_.rows());
  std::size_t done = 0;
  for (; done + kTogether <= dense_rows_.size(); done += kTogether) {
    const Index* i = &dense_rows_[done];
    for (const auto& [x, result] : xs) dot_four(rows_, i, x.data(), result.data());
    for (const auto& [z, result] : zs) {
      result += z[i[0]] * rows_.col(i[0]) + z[i[1]] * rows_.col(i[1]) +
                (z[i[2]] * rows_.col(i[2]) + z[i[3]] * rows_.col(i[3]));
    }
  }
  for (const Index row : std::span(dense_rows_).subspan(done)) {
    for (const auto& [x, result] : xs) result[row] = rows_.col(row).dot(x);
    for (const auto& [z, result] : zs) add_row(row, z[row], result);
  }
  for (Index row = 0; row < rows_.cols(); ++row) {
    for (const auto [column, value] : entries(row)) {
      for (const auto& [x, result] : xs) result[row] += value * x[column];
      for (const auto& [z, result] : zs) result[column] += value * z[row];
    }
  }
}

Vector RowSet::times(const Vector& x) const {
  Vector result;
  multiply({{x, result}}, {});
  return result;
}

Vector RowSet::transposed_times(const Vector& z) const {
  Vector result;
  multiply({}, {{z, result}});
  return result;
}

Vector RowSet::add_scaled(const Cones& cones, const Scaling& scaling, const Vector& z,
                          Gram& gram) const {
  Vector pull = Vector::Zero(rows_.rows());
  for (Index k = 0; const Cone cone : cones.each()) {
    if (std::find(dense_.begin() + cone.head, dense_.begin() + cone.end, 1) ==
        dense_.begin() + cone.end) {
      add_sparse_cone(cone, scaling.w(), scaling.eta(k++), gram);
    } else {
      add_dense_cone(cone, scaling.w(), scaling.eta(k++), gram);
    }
    for (Index row = cone.head; row < cone.end; ++row) add_row(row, z[row], pull);
  }
  return pull;
}

void RowSet::add_outer(std::span<const Entry> row, double factor, Gram& gram) {
  for (std::size_t j = 0; j < row.size(); ++j) {
    const double scaled = factor * row[j].value;
    for (const auto [column, value] : row.subspan(j)) gram(column, row[j].column) += scaled * value;
  }
}

// η² W⁻² = 2 (Jw)(Jw)ᵀ − J, term by term.
void RowSet::add_sparse_cone(Cone cone, const Vector& w, double eta, Gram& gram) const {
  const double factor = 1 / (eta * eta);
  if (cone.end == cone.head + 1) return add_outer(entries(cone.head), factor, gram);
  mix_.setZero();
  for (Index row = cone.head; row < cone.end; ++row) {
    const double sign = row == cone.head ? -1 : 1;
    add_outer(entries(row), sign * factor, gram);
    add_row(row, sign * w[row], mix_);
  }
  std::vector<Entry> mixed;
  for (Index j = 0; j < mix_.size(); ++j) {
    if (mix_[j] != 0) mixed.push_back({j, mix_[j]});
  }
  add_outer(mixed, 2 * factor, gram);
}

// Any square root of W⁻² gives the same sum. This one is block triangular: it leaves the head row
// unmixed and so sparse, which spares a third of the work for a complex field.
void RowSet::add_dense_cone(Cone cone, const Vector& w, double eta, Gram& gram) const {
  const double w0 = w[cone.head];
  const double rho = std::sqrt(2 * w0 * w0 - 1);
  if (dense_[cone.head]) {
    scaled_ = rows_.col(cone.head) * (1 / (eta * rho));
    gram.add(scaled_);
  }
  add_outer(entries(cone.head), 1 / (eta * rho * eta * rho), gram);
  mix_.setZero();
  add_row(cone.head, -2 * w0 / rho, mix_);
  for (Index row = cone.head + 1; row < cone.end; ++row) add_row(row, 2 * w[row] / (1 + rho), mix_);
  for (Index row = cone.head + 1; row < cone.end; ++row) {
    scaled_ = (rows_.col(row) + w[row] * mix_) * (1 / eta);
    gram.add(scaled_);
  }
}

}  // namespace beamsmith::cone
