#include "bind/bind.hpp"

namespace beamsmith {

void bind_field(py::module_ /*module*/) {}

}  // namespace beamsmith
