#include "wire/radiation.hpp"

#include <algorithm>

#include "common/phasor.hpp"
#include "common/team.hpp"
#include "wire/constants.hpp"

namespace beamsmith::wire {
namespace {

constexpr Index kDirectionsPerTask = 256;

struct Frame {
  Point outward;
  Point down;    // θ̂
  Point around;  // φ̂
};

Frame frame_at(double theta_deg, double phi_deg) {
  const auto [cos_theta, sin_theta] = phasor(theta_deg / 360);
  const auto [cos_phi, sin_phi] = phasor(phi_deg / 360);
  return {{sin_theta * cos_phi, sin_theta * sin_phi, cos_theta},
          {cos_theta * cos_phi, cos_theta * sin_phi, -sin_theta},
          {-sin_phi, cos_phi, 0}};
}

// −jηk/4π times a sum of moments.
Complex to_volts(double re, double im) { return kFreeSpaceOhms / 2 * Complex(im, -re); }

void check_dipoles(const View<Matrix>& places, const View<Matrix>& axes,
                   const View<Vector>& theta_deg, const View<Vector>& phi_deg) {
  require(places.rows() == 3 && axes.rows() == 3 && places.cols() == axes.cols(),
          "places and axes must have three coordinates for each dipole");
  require(theta_deg.size() == phi_deg.size(), "theta_deg and phi_deg must be equally long");
  require(places.allFinite() && axes.allFinite() && theta_deg.allFinite() && phi_deg.allFinite(),
          "dipoles and angles must be finite");
}

}  // namespace

ComplexMatrix dipole_fields(View<Matrix> places, View<Matrix> axes, View<Vector> theta_deg,
                            View<Vector> phi_deg) {
  check_dipoles(places, axes, theta_deg, phi_deg);
  const Index count = places.cols();
  const Matrix at = places.transpose();
  Matrix waves(count, 2);
  ComplexMatrix fields(count, 2 * theta_deg.size());
  for (Index d = 0; d < theta_deg.size(); ++d) {
    const Frame frame = frame_at(theta_deg[d], phi_deg[d]);
    const Point u = frame.outward;
#pragma omp simd
    for (Index i = 0; i < count; ++i) {
      const auto [re, im] = phasor(u.x() * at(i, 0) + u.y() * at(i, 1) + u.z() * at(i, 2));
      waves(i, 0) = re;
      waves(i, 1) = im;
    }
    for (Index i = 0; i < count; ++i) {
      const Complex wave = to_volts(waves(i, 0), waves(i, 1));
      fields(i, 2 * d) = wave * frame.down.dot(axes.col(i));
      fields(i, 2 * d + 1) = wave * frame.around.dot(axes.col(i));
    }
  }
  return fields;
}

ComplexMatrix far_field(View<Matrix> places, View<Matrix> axes, View<ComplexVector> moments,
                        View<Vector> theta_deg, View<Vector> phi_deg, int threads) {
  check_dipoles(places, axes, theta_deg, phi_deg);
  require(moments.size() == places.cols() && moments.allFinite(),
          "there must be one finite moment per dipole");
  const Index count = places.cols();
  const Matrix at = places.transpose();
  const Matrix along = axes.transpose();
  const Vector real = moments.real();
  const Vector imag = moments.imag();
  ComplexMatrix field(2, theta_deg.size());

  const auto sum_toward = [&](Index d) {
    const Frame frame = frame_at(theta_deg[d], phi_deg[d]);
    const Point u = frame.outward;
    const Point down = frame.down;
    const Point around = frame.around;
    double theta_re = 0;
    double theta_im = 0;
    double phi_re = 0;
    double phi_im = 0;
#pragma omp simd reduction(+ : theta_re, theta_im, phi_re, phi_im)
    for (Index i = 0; i < count; ++i) {
      const Phasor wave = phasor(u.x() * at(i, 0) + u.y() * at(i, 1) + u.z() * at(i, 2));
      const double re = wave.re * real[i] - wave.im * imag[i];
      const double im = wave.re * imag[i] + wave.im * real[i];
      const double on_theta =
          down.x() * along(i, 0) + down.y() * along(i, 1) + down.z() * along(i, 2);
      const double on_phi = around.x() * along(i, 0) + around.y() * along(i, 1);
      theta_re += on_theta * re;
      theta_im += on_theta * im;
      phi_re += on_phi * re;
      phi_im += on_phi * im;
    }
    field(0, d) = to_volts(theta_re, theta_im);
    field(1, d) = to_volts(phi_re, phi_im);
  };
  Team(threads).run(round_up(field.cols(), kDirectionsPerTask) / kDirectionsPerTask,
                    [&](Index task, int /*worker*/) {
                      const Index end = std::min(field.cols(), (task + 1) * kDirectionsPerTask);
                      for (Index d = task * kDirectionsPerTask; d < end; ++d) sum_toward(d);
                    });
  return field;
}

}  // namespace beamsmith::wire
