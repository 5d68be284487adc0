#include "bind/bind.hpp"

namespace beamsmith {

void bind_cost(py::module_ /*module*/) {}

}  // namespace beamsmith
