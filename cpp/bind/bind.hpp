// What the binding files share. Each one makes views, releases the GIL and calls the core.
#pragma once

#include <pybind11/complex.h>
#include <pybind11/eigen.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "common/arrays.hpp"

namespace beamsmith {

namespace py = pybind11;
using py::literals::operator""_a;

// NumPy's one item per row. Its transpose is the core's one item per column, with no copy.
using Rows = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
using ComplexRows = Eigen::Matrix<Complex, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
using WithoutGil = py::call_guard<py::gil_scoped_release>;

// A member function for `def`. Bound directly, it would take None for its object as a null pointer.
template <class Result, class Class, class... Arguments>
auto on_object(Result (Class::*member)(Arguments...) const) {
  return [member](const Class& object, Arguments... arguments) {
    return (object.*member)(arguments...);
  };
}

void bind_cone(py::module_ module);
void bind_cost(py::module_ module);
void bind_field(py::module_ module);
void bind_search(py::module_ module);
void bind_wire(py::module_ module);

}  // namespace beamsmith
