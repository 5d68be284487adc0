#include "search/state.hpp"

#include <algorithm>

namespace beamsmith::search {
namespace {

void require_fit(bool fits, const char* name) {
  if (!fits) throw std::invalid_argument(std::string("`") + name + "` does not fit this search");
}

}  // namespace

void State::numbers(const char* name, double* values, Index size) {
  std::vector<double>& saved = arrays_[name];
  if (direction_ == Direction::kSave) {
    saved.assign(values, values + size);
    return;
  }
  require_fit(std::ssize(saved) == size, name);
  std::ranges::copy(saved, values);
}

void State::count(const char* name, Index& value, Index least, Index most) {
  auto real = static_cast<double>(value);
  number(name, real);
  require_fit(real >= static_cast<double>(least) && real <= static_cast<double>(most), name);
  value = static_cast<Index>(real);
}

void State::rows(const char* name, std::vector<double>& values, Index width) {
  std::vector<double>& saved = arrays_[name];
  if (direction_ == Direction::kSave) {
    saved = values;
    return;
  }
  require_fit(std::ssize(saved) % width == 0, name);
  values = saved;
}

}  // namespace beamsmith::search
