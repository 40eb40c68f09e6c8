// Matching pursuit of a long signal, in windows whose correlations stay in the cache.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "windcm/compute/workspace.hpp"
#include "windcm/dictionary/atoms.hpp"
#include "windcm/pursuit/correlations.hpp"

namespace windcm {

// The events that a pursuit of the whole signal picks, in its order and bit for bit. Nothing if
// windows would not save time, as where events crowd in one place or sway each other from afar.
// `signal` is as `Correlations` needs it.
template <class T>
std::optional<std::vector<Event<T>>> pursue_in_windows(const T* signal, std::size_t n,
                                                       const AtomTables<T>& tables,
                                                       std::size_t max_events,
                                                       Workspace<T>& storage);

}  // namespace windcm
