#include "cost/formulas.hpp"

#include <array>
#include <cmath>

namespace beamsmith {
namespace {

constexpr Index kNumberStep = 0;
constexpr Index kVariableStep = 1;
constexpr Index kFirstOperation = 2;
constexpr Index kMostSymbols = 1 << 16;
constexpr double kOneDegree = kPi / 180;

// In the order of `OPERATIONS` in `beamsmith/plan/formulas.py`.
constexpr std::array<double (*)(double, double), 20> kOperations{
    [](double x, double) { return std::sin(x * kOneDegree); },
    [](double x, double) { return std::cos(x * kOneDegree); },
    [](double x, double) { return std::tan(x * kOneDegree); },
    [](double x, double) { return std::atan(x) / kOneDegree; },
    [](double x, double) { return std::sqrt(x); },
    [](double x, double) { return std::exp(x); },
    [](double x, double) { return std::log(x); },
    [](double x, double) { return std::log10(x); },
    [](double x, double) { return std::abs(x); },
    [](double x, double) { return x == 0 ? 0 : std::copysign(1.0, x); },
    [](double x, double) { return std::trunc(x); },
    [](double x, double) { return std::round(x); },
    [](double a, double b) { return std::fmod(a, b); },
    [](double a, double b) { return std::min(a, b); },
    [](double a, double b) { return std::max(a, b); },
    [](double a, double b) { return a + b; },
    [](double a, double b) { return a - b; },
    [](double a, double b) { return a * b; },
    [](double a, double b) { return a / b; },
    [](double a, double b) { return std::pow(a, b); }};

}  // namespace

void Formulas::validate() const {
  require(numbers.size() == steps.cols(), "each step needs a number");
  require((results.array() >= 0 && results.array() < steps.cols()).all(), "no such step");
  for (Index i = 0; i < steps.cols(); ++i) {
    const Index kind = steps(0, i);
    require(kind >= 0 && kind < kFirstOperation + std::ssize(kOperations), "no such operation");
    require(kind == kNumberStep || steps(1, i) >= 0, "a step needs an operand");
    require(kind != kVariableStep || steps(1, i) < kMostSymbols, "no such variable");
    require(kind < kFirstOperation || std::max(steps(1, i), steps(2, i)) < i,
            "operands must be earlier steps");
  }
}

Index Formulas::variables() const {
  Index count = 0;
  for (const auto step : steps.colwise()) {
    if (step[0] == kVariableStep) count = std::max(count, step[1] + 1);
  }
  return count;
}

Vector Formulas::values(std::span<const double> point) const {
  Vector found = numbers;
  for (Index i = 0; i < steps.cols(); ++i) {
    const Index kind = steps(0, i);
    const Index first = steps(1, i);
    if (kind == kVariableStep) {
      found[i] = first < std::ssize(point) ? point[first] : kNaN;
    } else if (kind != kNumberStep) {
      const double second = steps(2, i) < 0 ? 0 : found[steps(2, i)];
      found[i] = kOperations[kind - kFirstOperation](found[first], second);
    }
  }
  return found(results);
}

}  // namespace beamsmith
