#include "cost/chebyshev.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace beamsmith {
namespace {

constexpr Index kSeriesLanes = 12;
constexpr double kNegligibleTerm = 0.2;  // of the tolerance

double node_angle(Index node, Index count) {
  return kPi * (static_cast<double>(node) + 0.5) / static_cast<double>(count);
}

// The coefficients from a grid of `counts` nodes. Along the columns, the first variable is fastest.
Matrix interpolate(const ChebyshevSeries::Function& function, Vector point,
                   const std::vector<Index>& variables, const std::vector<Index>& counts) {
  Index size = 1;
  for (const Index count : counts) size *= count;
  Matrix table;
  for (Index column = 0; column < size; ++column) {
    for (Index k = 0, rest = column; k < std::ssize(counts); rest /= counts[k++]) {
      point[variables[k]] = (1 + std::cos(node_angle(rest % counts[k], counts[k]))) / 2;
    }
    const Vector values = function(point);
    table.resize(values.size(), size);
    table.col(column) = values;
  }
  Index stride = 1;
  for (const Index count : counts) {
    const Matrix samples = std::exchange(table, Matrix::Zero(table.rows(), size));
    for (Index column = 0; column < size; ++column) {
      const Index degree = column / stride % count;
      for (Index node = 0; node < count; ++node) {
        const double weight = std::cos(static_cast<double>(degree) * node_angle(node, count));
        table.col(column) += (degree == 0 ? 1 : 2) * weight / static_cast<double>(count) *
                             samples.col(column + (node - degree) * stride);
      }
    }
    stride *= count;
  }
  return table;
}

double largest(const auto& values) { return values.cwiseAbs().maxCoeff(); }

}  // namespace

int ChebyshevBasis::add(const Term& term) {
  const auto [found, is_new] = places_.try_emplace(term, static_cast<int>(terms_.size()));
  if (is_new) terms_.push_back(term);
  return found->second;
}

Vector ChebyshevBasis::values(const Vector& point) const {
  Matrix polynomials(kDegrees, point.size());
  for (Index k = 0; k < point.size(); ++k) {
    const double x = 2 * point[k] - 1;
    auto t = polynomials.col(k);
    t.head<2>() << 1, x;
    for (Index n = 2; n < kDegrees; ++n) t[n] = 2 * x * t[n - 1] - t[n - 2];
  }
  return Vector::NullaryExpr(std::ssize(terms_), [&](Index term) {
    const auto& [a, b, c, d] = terms_[term];
    return polynomials(a) * polynomials(b) * (polynomials(c) * polynomials(d));
  });
}

std::optional<ChebyshevSeries> ChebyshevSeries::fit(const Function& function, const Vector& anchor,
                                                    const std::vector<Index>& variables,
                                                    double tolerance, Index most_samples) {
  if (std::ssize(variables) > ChebyshevBasis::kMostVariables) return {};
  const double allowed = tolerance * largest(function(anchor));
  // Each variable alone shows how many nodes it needs.
  std::vector<Index> counts;
  Index samples = 1;
  for (const Index variable : variables) {
    Index count = ChebyshevBasis::kDegrees;
    const Matrix line = interpolate(function, anchor, {variable}, {count});
    while (count > 1 && largest(line.col(count - 1)) < allowed / 2) --count;
    if (!line.allFinite() || count == ChebyshevBasis::kDegrees) return {};
    counts.push_back(count);
    samples *= count;
  }
  if (samples > most_samples) return {};
  const Matrix table = interpolate(function, anchor, variables, counts);
  if (!table.allFinite()) return {};

  ChebyshevSeries series;
  std::vector<Index> kept;
  for (Index column = 0; column < samples; ++column) {
    if (largest(table.col(column)) < kNegligibleTerm * allowed) continue;
    kept.push_back(column);
    auto& factors = series.terms_.emplace_back();  // factor 0 is T₀, which is 1
    for (Index k = 0, rest = column; k < std::ssize(counts); rest /= counts[k++]) {
      const Index degree = rest % counts[k];
      factors[k] = degree == 0 ? 0 : variables[k] * ChebyshevBasis::kDegrees + degree;
    }
    std::ranges::sort(factors);
  }
  const Index groups = (table.rows() + kSeriesLanes - 1) / kSeriesLanes;
  series.coefficients_.setZero(groups * kSeriesLanes, std::ssize(kept));
  series.coefficients_.topRows(table.rows()) = table(Eigen::placeholders::all, kept);
  return series;
}

void ChebyshevSeries::use(ChebyshevBasis& basis) {
  places_.clear();
  for (const ChebyshevBasis::Term& term : terms_) places_.push_back(basis.add(term));
}

void ChebyshevSeries::evaluate(const Vector& basis_values, Span<Vector> values) const {
  using Lanes = Eigen::Array<double, kSeriesLanes, 1>;
  for (Index first = 0; first < values.size(); first += kSeriesLanes) {
    Lanes sum = Lanes::Zero();
    const double* coefficients = coefficients_.data() + first;
    for (const int place : places_) {
      sum += basis_values[place] * Lanes::Map(coefficients);
      coefficients += coefficients_.rows();
    }
    const Index count = std::min(kSeriesLanes, values.size() - first);
    for (Index i = 0; i < count; ++i) values[first + i] = sum[i];
  }
}

}  // namespace beamsmith
