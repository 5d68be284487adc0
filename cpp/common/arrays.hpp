// The array names of the core. `beamsmith/arrays.py` has their Python counterparts.
//
// Matrices are column-major and hold one item (a position, a direction, a candidate) per column.
// That is the memory of a C-ordered NumPy array with one item per row, so neither side copies.
#pragma once

#include <Eigen/Core>
#include <complex>
#include <numbers>
#include <stdexcept>

namespace beamsmith {

using Index = Eigen::Index;
using Complex = std::complex<double>;
using Vector = Eigen::VectorXd;
using Matrix = Eigen::MatrixXd;
using ComplexVector = Eigen::VectorXcd;
using ComplexMatrix = Eigen::MatrixXcd;
using Indices = Eigen::Matrix<Index, Eigen::Dynamic, 1>;
using Point = Eigen::Vector3d;

// A read-only and a writable window on memory that someone else owns.
template <class Array>
using View = Eigen::Ref<const Array>;
template <class Array>
using Span = Eigen::Ref<Array>;

inline constexpr double kPi = std::numbers::pi;
inline constexpr double kTwoPi = 2 * kPi;
inline constexpr double kInfinity = std::numeric_limits<double>::infinity();
inline constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();

// Guards every entry to the core, so that no argument can crash the interpreter.
inline void require(bool holds, const char* message) {
  if (!holds) throw std::invalid_argument(message);
}

template <class Numbers>
bool all_below(const Numbers& numbers, Index end) {
  return (numbers.array() >= 0 && numbers.array() < end).all();
}

}  // namespace beamsmith
