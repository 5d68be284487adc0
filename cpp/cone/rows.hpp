// The rows of G or A. Most are dense, but bounds on single weights and the heads of most cones have
// one or two entries, and would otherwise cost as much as all the rest.
#pragma once

#include <initializer_list>
#include <span>
#include <vector>

#include "common/arrays.hpp"
#include "cone/cones.hpp"
#include "cone/gram.hpp"

namespace beamsmith::cone {

class RowSet {
 public:
  // One row per column of `rows`, which must outlive this.
  explicit RowSet(const View<Matrix>& rows);

  // G x for each x, and Gᵀ z for each z. A large G is read from memory far more slowly than it is
  // multiplied, so one pass serves them all.
  struct Product {
    const Vector& of;
    Vector& result;
  };
  void multiply(std::initializer_list<Product> xs, std::initializer_list<Product> zs) const;
  [[nodiscard]] Vector times(const Vector& x) const;
  [[nodiscard]] Vector transposed_times(const Vector& z) const;
  // Adds Gᵀ W⁻² G, and returns Gᵀ z from the same pass.
  Vector add_scaled(const Cones& cones, const Scaling& scaling, const Vector& z, Gram& gram) const;

 private:
  struct Entry {
    Index column;
    double value;
  };

  [[nodiscard]] std::span<const Entry> entries(Index row) const;
  void add_row(Index row, double factor, Vector& sum) const;
  void add_sparse_cone(Cone cone, const Vector& w, double eta, Gram& gram) const;
  void add_dense_cone(Cone cone, const Vector& w, double eta, Gram& gram) const;
  static void add_outer(std::span<const Entry> row, double factor, Gram& gram);

  const View<Matrix>& rows_;
  std::vector<char> dense_;
  std::vector<Index> dense_rows_;
  std::vector<Entry> entries_;
  std::vector<std::size_t> starts_{0};
  mutable Vector mix_;
  mutable Vector scaled_;
};

}  // namespace beamsmith::cone
