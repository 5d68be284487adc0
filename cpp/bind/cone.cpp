#include "bind/bind.hpp"

namespace beamsmith {

void bind_cone(py::module_ /*module*/) {}

}  // namespace beamsmith
