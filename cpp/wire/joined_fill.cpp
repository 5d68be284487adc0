#include "wire/joined_fill.hpp"

#include "common/phasor.hpp"
#include "wire/constants.hpp"
#include "wire/section_pairs.hpp"

namespace beamsmith::wire {
namespace {

constexpr Index kSectionsAtOnce = 32;
// Two wires in one place could carry any current round their loop. A trace of a local kernel on
// each prevents that, and is the same as a radius that is 0.01 percent smaller.
constexpr double kLocalKernel = 2e-4;

// A row for each function, and a column for each Gauss point: its weight times the function, or
// times its slope. Rows and columns past the section's own are 0.
struct FunctionWeights {
  using Table = Eigen::Array<double, round_up(kMostTerms, 4), kMostTerms>;
  Table currents = Table::Zero();
  Table slopes = Table::Zero();
};

const FunctionWeights& function_weights(Index terms) {
  static const auto tables = [] {
    std::vector<FunctionWeights> all(kMostTerms + 1);
    for (Index count = 2; count <= kMostTerms; ++count) {
      const Block<double>& p = weighted_legendre(count);
      auto& [currents, slopes] = all[count];
      for (Index i = 0; i < count; ++i) {
        currents.col(i).head<2>() << (p(0, i) - p(1, i)) / 2, (p(0, i) + p(1, i)) / 2;
        slopes.col(i).head<2>() << -p(0, i) / 2, p(0, i) / 2;
        for (Index n = 2; n < count; ++n) {
          currents(n, i) = (p(n, i) - p(n - 2, i)) / static_cast<double>(2 * n - 1);
          slopes(n, i) = p(n - 1, i);
        }
      }
    }
    return all;
  }();
  return tables[terms];
}

// k times the step along a section for a unit of x.
Point tangent(const Section& section) {
  return kWavenumber * section.rod.half_length * section.rod.axis;
}

template <class ComplexLanes>
void add_scaled(ComplexLanes& sum, const ComplexLanes& value, double weight) {
  sum.re += weight * value.re;
  sum.im += weight * value.im;
}

template <class ComplexLanes>
void add_to_lane(ComplexLanes& sum, Index lane, Complex value) {
  sum.re[lane] += value.real();
  sum.im[lane] += value.imag();
}

}  // namespace

JoinedFill::JoinedFill(const JoinedWires& wires, double reach, int threads)
    : reach_(reach),
      firsts_(first_functions(wires)),
      unknowns_of_(firsts_.back()),
      rises_(firsts_.back()),
      points_(4, firsts_.back()),
      scratch_(threads),
      reactions_(threads == 1 ? 1 : kSectionsAtOnce) {
  for (Index number = 0; number < wires.functions.rows(); ++number) {
    std::vector<Sample> samples{{firsts_.back(), 0, 0}};
    for (const Index k : {0, 1}) {
      const Index function = wires.functions(number, k);
      const double sign = wires.signs(number, k);
      if (sign == 0) continue;
      unknowns_of_[function].emplace_back(number, sign);
      const auto stop = std::ranges::upper_bound(firsts_, function);
      const Index first = stop[-1];
      const auto& [currents, slopes] = function_weights(*stop - first);
      for (Index j = 0; j < *stop - first; ++j) {
        samples.push_back(
            {first + j, sign * currents(function - first, j), sign * slopes(function - first, j)});
      }
    }
    std::ranges::sort(samples, {}, &Sample::point);
    unknowns_.push_back({number, std::move(samples)});
  }
  const auto first_point = [](const Unknown& unknown) { return unknown.samples[0].point; };
  std::ranges::stable_sort(unknowns_, {}, first_point);
  for (const Index stop : std::span(firsts_).subspan(1)) {
    reached_.push_back(std::ranges::lower_bound(unknowns_, stop, {}, first_point) -
                       unknowns_.begin());
  }
}

void JoinedFill::set_kernel(const JoinedWires& wires, Index row, bool mirrored,
                            const KnownValues& known, Values& values) const {
  const Section& a = wires.sections[row];
  const Index columns = firsts_[row + 1];
  const double flip = mirrored ? -1 : 1;
  values.resize(std::max<std::size_t>(values.size(), round_up(a.terms, kLanes) / kLanes * columns));
  for (Index first = 0; first < a.terms; first += kLanes) {
    Lanes x, y, z;
    for (Index lane = 0; lane < kLanes; ++lane) {
      const auto point = points_.col(firsts_[row] + std::min(first + lane, a.terms - 1));
      x[lane] = point.x();
      y[lane] = point.y();
      z[lane] = flip * point.z();
    }
    ComplexLanes* group = &values[first / kLanes * columns];
    for (Index j = 0; j < columns; ++j) {
      const Eigen::Vector4d source = points_.col(j);
      const double radii = a.radius * a.radius + source[3];
      const Lanes squared = (x - source[0]).square() + (y - source[1]).square() +
                            (z - source[2]).square() + 1e-40;  // sin(kR)/R needs R > 0
      group[j].re = squared.sqrt();
      group[j].im = (squared + radii).sqrt();
    }
    // A second loop, so that neither has a long chain of operations that wait for one another.
    for (Index j = 0; j < columns; ++j) {
      double* re = group[j].re.data();
      double* im = group[j].im.data();
#pragma omp simd
      for (Index lane = 0; lane < kLanes; ++lane) {
        const double distance = re[lane];
        const double spread = im[lane];
        const double inverse = 1 / (distance * spread);
        const Phasor turn = phasor(distance);
        re[lane] = turn.re * (distance * inverse);
        im[lane] = -turn.im * (spread * inverse);
      }
    }
  }
  Block<double> real;
  for (Index column = 0; column <= row; ++column) {
    if (!(known && known({row, column, mirrored}, real))) {
      const Section& b = mirrored ? image_of(wires.sections[column]) : wires.sections[column];
      if (!need_correction(a, b, reach_)) continue;
      real = corrected_values(a, b, are_close(a, b, reach_));
    }
    for (Index i = 0; i < real.rows(); ++i) {
      ComplexLanes* entries = &values[i / kLanes * columns + firsts_[column]];
      for (Index j = 0; j < real.cols(); ++j) entries[j].re[i % kLanes] = real(i, j);
    }
  }
}

// What multiplies two currents, two slopes, and one of each.
void JoinedFill::set_values(const JoinedWires& wires, Index row, const KnownValues& known,
                            Scratch& scratch) const {
  const Section& a = wires.sections[row];
  const Index columns = firsts_[row + 1];
  const Index groups = round_up(a.terms, kLanes) / kLanes;
  auto& [currents, charges, mixed, image] = scratch;
  const auto own = [&](Values& values, Index i) -> ComplexLanes& {
    return values[i / kLanes * columns + firsts_[row] + i];
  };
  const std::vector<double>& weights = gauss(a.terms).weights;

  set_kernel(wires, row, false, known, charges);
  for (Index i = 0; i < a.terms; ++i) {
    add_to_lane(own(charges, i), i % kLanes, kLocalKernel / (a.rod.half_length * weights[i]));
  }
  if (wires.has_ground) set_kernel(wires, row, true, known, image);
  currents.resize(charges.size());
  const bool is_perfect = wires.has_ground && !wires.table;
  const Point t = tangent(a);
  for (Index column = 0; column <= row; ++column) {
    const Point u = tangent(wires.sections[column]);
    const double along = t.dot(u);
    const double along_image = 2 * t.z() * u.z() - along;
    for (Index start = 0; start < groups * columns; start += columns) {
      const Index first = start + firsts_[column];
      const auto block = [&](Values& values) {
        return std::span(values).subspan(first, firsts_[column + 1] - firsts_[column]);
      };
      const std::span of_currents = block(currents);
      const std::span of_charges = block(charges);
      for (std::size_t j = 0; j < of_charges.size(); ++j) {
        const auto [re, im] = of_charges[j];
        of_currents[j].re = along * re;
        of_currents[j].im = along * im;
        of_charges[j].re = -re;
        of_charges[j].im = -im;
      }
      for (std::size_t j = 0; is_perfect && j < of_charges.size(); ++j) {
        add_scaled(of_currents[j], image[first + j], along_image);
        add_scaled(of_charges[j], image[first + j], 1);
      }
    }
  }
  if (wires.table) add_real_ground(wires, *wires.table, row, scratch);
  const Complex ohms = wires.series_ohms[row] * Complex(0, -a.rod.half_length / kPotentialOhms);
  for (Index i = 0; i < a.terms; ++i) add_to_lane(own(currents, i), i % kLanes, ohms / weights[i]);
  // The section's reaction with itself counts half, since the transpose is added.
  for (Values* values : {&currents, &charges, &mixed}) {
    for (Index start = 0; !values->empty() && start < groups * columns; start += columns) {
      for (Index j = start + firsts_[row]; j < start + columns; ++j) {
        add_scaled((*values)[j], (*values)[j], -0.5);
      }
    }
  }
}

void JoinedFill::add_real_ground(const JoinedWires& wires, const GroundTable& table, Index row,
                                 Scratch& scratch) const {
  const Section& a = wires.sections[row];
  const Index columns = firsts_[row + 1];
  auto& [currents, charges, mixed, image] = scratch;
  mixed.assign(round_up(a.terms, kLanes) / kLanes * columns, {Lanes::Zero(), Lanes::Zero()});
  const Point t = tangent(a);
  for (Index column = 0; column <= row; ++column) {
    const Section& b = wires.sections[column];
    const Point u = tangent(b);
    const auto [horizontal, vertical, both, charge] = ground_values(a, image_of(b), table, reach_);
    for (Index j = 0; j < b.terms; ++j) {
      for (Index i = 0; i < a.terms; ++i) {
        const Index entry = i / kLanes * columns + firsts_[column] + j;
        const Index lane = i % kLanes;
        const Complex mirrored(image[entry].re[lane], image[entry].im[lane]);
        add_to_lane(
            currents[entry], lane,
            t.head<2>().dot(u.head<2>()) * horizontal(i, j) + t.z() * u.z() * vertical(i, j));
        add_to_lane(charges[entry], lane, table.image_share * mirrored + charge(i, j));
        add_to_lane(mixed[entry], lane, both(i, j));
      }
    }
  }
}

// Between one section's functions and the parts of the unknowns that lie on sections up to it.
template <bool Mixed>
void JoinedFill::set_reactions(const JoinedWires& wires, Index row, const Scratch& scratch,
                               Values& reactions) const {
  const Section& a = wires.sections[row];
  const FunctionWeights& rows = function_weights(a.terms);
  const Index groups = round_up(a.terms, kLanes) / kLanes;
  const ComplexLanes zero{Lanes::Zero(), Lanes::Zero()};
  const Index columns = firsts_[row + 1];
  const Index reached = reached_[row];
  reactions.resize(std::max<std::size_t>(reactions.size(), groups * reached));
  for (Index group = 0; group < groups; ++group) {
    const ComplexLanes* currents = &scratch.currents[group * columns];
    const ComplexLanes* charges = &scratch.charges[group * columns];
    const Index lanes = std::min(kLanes, a.terms - group * kLanes);
    for (Index k = 0; k < reached; ++k) {
      ComplexLanes with_current = zero;
      ComplexLanes with_slope = zero;
      for (const Sample* at = unknowns_[k].samples.data(); at->point < columns; ++at) {
        add_scaled(with_current, currents[at->point], at->current);
        add_scaled(with_slope, charges[at->point], at->slope);
        if constexpr (Mixed) {
          const ComplexLanes& mixed = scratch.mixed[group * columns + at->point];
          add_scaled(with_current, mixed, rises_[firsts_[row]] * at->slope);
          add_scaled(with_slope, mixed, rises_[at->point] * at->current);
        }
      }
      for (Index target = 0; target < groups; ++target) {
        ComplexLanes of_currents = group == 0 ? zero : reactions[target * reached + k];
        ComplexLanes of_slopes = zero;
        for (Index lane = 0; lane < lanes; ++lane) {
          const Index i = group * kLanes + lane;
          const Lanes current = rows.currents.block<kLanes, 1>(target * kLanes, i);
          const Lanes slope = rows.slopes.block<kLanes, 1>(target * kLanes, i);
          of_currents.re += current * with_current.re[lane];
          of_currents.im += current * with_current.im[lane];
          of_slopes.re += slope * with_slope.re[lane];
          of_slopes.im += slope * with_slope.im[lane];
        }
        reactions[target * reached + k] = {of_currents.re + of_slopes.re,
                                           of_currents.im + of_slopes.im};
      }
    }
  }
}

void JoinedFill::add_reactions(Index row, const Values& reactions, SplitMatrix& matrix) const {
  for (Index n = 0; n < firsts_[row + 1] - firsts_[row]; ++n) {
    const ComplexLanes* group = reactions.data() + n / kLanes * reached_[row];
    for (const auto& [column, sign] : unknowns_of_[firsts_[row] + n]) {
      double* re = matrix.real(column);
      double* im = matrix.imag(column);
      const double ohms = sign * kPotentialOhms;
      for (Index k = 0; k < reached_[row]; ++k) {
        re[unknowns_[k].number] -= ohms * group[k].im[n % kLanes];
        im[unknowns_[k].number] += ohms * group[k].re[n % kLanes];
      }
    }
  }
}

void JoinedFill::fill(const JoinedWires& wires, const KnownValues& known, SplitMatrix& matrix,
                      Team& team) {
  const Index count = std::ssize(wires.sections);
  for (Index s = 0; s < count; ++s) {
    const auto& [rod, radius, terms] = wires.sections[s];
    const std::vector<double>& places = gauss(terms).points;
    for (Index i = 0; i < terms; ++i) {
      points_.col(firsts_[s] + i) << rod.at(rod.half_length * places[i]), radius * radius;
      rises_[firsts_[s] + i] = tangent(wires.sections[s]).z();
    }
  }
  matrix.clear();
  // Sections share unknowns, so their reactions are found on all threads but added on one.
  for (Index start = 0; start < count; start += std::ssize(reactions_)) {
    const Index batch = std::min(std::ssize(reactions_), count - start);
    const auto react = [&](Index task, int worker) {
      set_values(wires, start + task, known, scratch_[worker]);
      const auto set =
          wires.table ? &JoinedFill::set_reactions<true> : &JoinedFill::set_reactions<false>;
      (this->*set)(wires, start + task, scratch_[worker], reactions_[task]);
    };
    team.run(batch, std::ref(react));
    for (Index task = 0; task < batch; ++task)
      add_reactions(start + task, reactions_[task], matrix);
  }
  for (Index j = 0; j < matrix.columns(); ++j) {
    for (Index i = j; i < matrix.rows(); ++i) matrix.add(i, j, matrix.get(j, i));
  }
}

SymmetricSystem factor_joined(const JoinedWires& wires, double reach, int threads) {
  Team team(threads);
  JoinedFill fill(wires, reach, threads);
  SymmetricSystem system(wires.functions.rows());
  fill.fill(wires, {}, system.matrix(), team);
  system.factor(team);
  return system;
}

}  // namespace beamsmith::wire
