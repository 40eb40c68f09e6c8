// A pursuit is a row of bursts. One starts with an event that is weaker than all before it, which
// sets its level, and goes on with the stronger ones that this uncovers next to it. Bursts come in
// the order of their levels, so those of separate stretches of the signal can be merged.
//
// Each stretch is pursued alone, in a window with a margin on either side. Where two neighbors find
// the very same bursts around their seam, the windows' ends have changed nothing for either.
#include "windcm/pursuit/windowed_pursuit.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <limits>
#include <numeric>
#include <tuple>
#include <utility>

namespace windcm {
namespace {

constexpr std::size_t stretch_values = 1 << 17;  // correlations
constexpr std::size_t margins_per_stretch = 16, fewest_stretches = 4;
// Past this many times the events wanted, or this many merges, the whole signal at once is faster.
constexpr std::size_t most_work = 4, most_merges = 8;

// The samples over which a window's end changes events. It grows with the events that overlap one
// another; this is a little more than the farthest seen on noise.
inline std::size_t reach_of_end(const Atoms& atoms, double events_per_sample) {
  const auto length = double(atoms.longest());
  return static_cast<std::size_t>(length * (3 + 0.6 * events_per_sample * length));
}

// Of two that match equally well, the pursuit takes the earlier first.
template <class T>
bool is_weaker(const Event<T>& event, const Event<T>& other) {
  const T size = std::abs(event.amplitude), other_size = std::abs(other.amplitude);
  if (size != other_size) return size < other_size;
  return std::pair(event.position, event.atom) > std::pair(other.position, other.atom);
}

template <class T>
struct Burst {
  T level;
  std::uint32_t size;
  const Event<T>* events;
};

// Room for all the events and bursts that the work may make.
template <class T>
struct Ledger {
  Event<T>*next_event, *events_end;
  Burst<T>* next_burst;
};

template <class T>
struct Stretch {
  std::size_t first, stop, margin, quota;
  bool due = true;
  T floor = 0;
  T rest = 0;                                       // the level of the first burst that it lacks
  Burst<T>*begin = nullptr, *end = nullptr;         // those that start within it
  std::array<std::vector<Burst<T>>, 2> seams = {};  // those that come near `first`, and `stop`

  // Picks whole bursts down to the level `lowest`, until it has its quota of events. False if the
  // ledger is full.
  bool pursue(const T* signal, std::size_t n, const AtomTables<T>& tables, T lowest,
              Ledger<T>& ledger, Workspace<T>& storage) {
    // In whole periods, correlations round as the whole signal's do.
    const std::size_t period = tables.correlate.period(), reach = tables.atoms.longest();
    const std::size_t start = (first - std::min(first, margin)) / period * period;
    const std::size_t last = round_up(stop + margin, period) + tables.atoms.shortest() - 1;
    Correlations<T> correlations(signal + start, std::min(last, n) - start, tables, storage);
    floor = correlations.floor();
    begin = end = ledger.next_burst;
    seams = {};

    const auto best = [&]() WINDCM_INLINE_LAMBDA {
      return correlations.peak() > floor ? correlations.best() : Event<T>{};
    };
    Event<T> event = best();
    Event<T>* next = ledger.next_event;
    for (std::size_t own = 0;
         event.amplitude != 0 && own < quota && correlations.peak() >= lowest;) {
      const Event<T> opening = event;
      const Event<T>* const events = next;
      bool at_first = false, at_stop = false;
      do {
        if (next == ledger.events_end) return false;
        const std::size_t position = start + event.position;
        at_first |= position + reach - first < 2 * reach;
        at_stop |= position + reach - stop < 2 * reach;
        *next++ = {event.atom, position, event.amplitude};
        correlations.subtract(event);
        event = best();
      } while (!is_weaker(event, opening));
      const Burst<T> burst{std::abs(opening.amplitude), std::uint32_t(next - events), events};
      if (at_first) seams[0].push_back(burst);
      if (at_stop) seams[1].push_back(burst);
      // Without a branch, which could not be predicted.
      const bool owned = events->position - first < stop - first;
      *end = burst;
      end += owned;
      own += owned * burst.size;
    }
    rest = correlations.peak();
    ledger.next_event = next;
    ledger.next_burst = end;
    return true;
  }

  bool reaches(T level) const { return rest < level; }

  // Whether both have the same bursts around their seam, from this level up.
  bool agrees(const Stretch& later, T level) const {
    const auto listed = [level](const std::vector<Burst<T>>& bursts) {
      std::vector<std::tuple<std::size_t, std::size_t, T>> events;
      for (const Burst<T>& burst : bursts) {
        for (std::size_t i = 0; i < burst.size && burst.level >= level; ++i) {
          const Event<T>& event = burst.events[i];
          events.emplace_back(event.atom, event.position, event.amplitude);
        }
      }
      return events;
    };
    return listed(seams[1]) == listed(later.seams[0]);
  }
};

// Strongest first, and else in the order given: a radix sort, by the bits of the levels. Gives
// whichever of the two arrays then holds them.
template <class T>
const Burst<T>* sort_bursts(Burst<T>* bursts, std::size_t n, Burst<T>* spare) {
  using Bits = xsimd::as_unsigned_integer_t<T>;
  constexpr std::size_t digit_bits = 12, digits = 1 << digit_bits;
  const auto bits_of = [](const Burst<T>& burst) {
    Bits bits;
    std::memcpy(&bits, &burst.level, sizeof(bits));
    return bits;
  };
  Bits low = std::numeric_limits<Bits>::max(), high = 0;
  for (std::size_t i = 0; i < n; ++i) {
    low = std::min(low, bits_of(bursts[i]));
    high = std::max(high, bits_of(bursts[i]));
  }
  for (std::size_t shift = 0; shift < 8 * sizeof(T) && (high - low) >> shift; shift += digit_bits) {
    const auto digit = [&](const Burst<T>& burst) {
      return ((high - bits_of(burst)) >> shift) % digits;
    };
    std::vector<std::size_t> places(digits + 1);
    for (std::size_t i = 0; i < n; ++i) ++places[digit(bursts[i]) + 1];
    std::partial_sum(places.begin(), places.end(), places.begin());
    for (std::size_t i = 0; i < n; ++i) spare[places[digit(bursts[i])]++] = bursts[i];
    std::swap(bursts, spare);
  }
  return bursts;
}

// Fills `events` from the bursts so far. Gives the lowest level that counts.
template <class T>
T merge(const std::vector<Stretch<T>>& stretches, std::size_t max_events, Workspace<Burst<T>>& room,
        std::vector<Event<T>>& events) {
  std::size_t n = 0;
  T floor = 0;
  for (const auto& stretch : stretches) {
    n += static_cast<std::size_t>(stretch.end - stretch.begin);
    floor = std::max(floor, stretch.floor);
  }
  Burst<T>*const all = room.reserve(2 * n), *next = all;
  for (const auto& stretch : stretches) next = std::copy(stretch.begin, stretch.end, next);
  const Burst<T>* const bursts = sort_bursts(all, n, all + n);

  events.clear();
  events.reserve(max_events);
  for (std::size_t b = 0; b < n && bursts[b].level > floor; ++b) {
    prefetch(bursts[std::min(b + 16, n - 1)].events, 1);
    for (std::size_t i = 0; i < bursts[b].size; ++i) {
      events.push_back(bursts[b].events[i]);
      if (events.size() == max_events) return bursts[b].level;
    }
  }
  return std::nextafter(floor, std::numeric_limits<T>::infinity());
}

// A stretch that lacks bursts is to go deeper, and two that disagree to have wider margins. Gives
// the number of seams that disagree.
template <class T>
std::size_t mark_due(std::vector<Stretch<T>>& stretches, T lowest, std::size_t margin) {
  std::size_t bad_seams = 0;
  for (std::size_t i = 0; i < stretches.size(); ++i) {
    Stretch<T>& stretch = stretches[i];
    stretch.due = !stretch.reaches(lowest);
    if (stretch.due) {
      stretch.quota *= 2;
      stretch.margin += margin;
    } else if (i > 0 && stretches[i - 1].reaches(lowest) &&
               !stretches[i - 1].agrees(stretch, lowest)) {
      ++bad_seams;
      for (Stretch<T>* side : {&stretches[i - 1], &stretch}) {
        if (!std::exchange(side->due, true)) side->margin *= 2;
      }
    }
  }
  return bad_seams;
}

}  // namespace

template <class T>
std::optional<std::vector<Event<T>>> pursue_in_windows(const T* signal, std::size_t n,
                                                       const AtomTables<T>& tables,
                                                       std::size_t max_events,
                                                       Workspace<T>& storage) {
  constexpr std::size_t most_events = std::numeric_limits<std::uint32_t>::max() / (2 * most_work);
  if (max_events == 0 || max_events > std::min(n, most_events)) return {};
  const double density = double(max_events) / double(n);
  const std::size_t period = tables.correlate.period();
  const std::size_t margin = round_up(reach_of_end(tables.atoms, density), period);
  const std::size_t length = round_up(
      std::max(stretch_values / tables.atoms.size(), margins_per_stretch * margin), period);
  if (n / length < fewest_stretches) return {};

  std::vector<Stretch<T>> stretches;
  for (std::size_t first = 0, stop; first < n; first = stop) {
    stop = n - first < 2 * length ? n : first + length;
    // On noise, few stretches have more than this over their share.
    const double share = density * double(stop - first), spare = 2 * std::sqrt(share) + 1;
    stretches.push_back({first, stop, margin, static_cast<std::size_t>(share + spare)});
  }

  const std::size_t room = most_work * (max_events + stretches.size());
  Workspace<Event<T>> event_room;
  Workspace<Burst<T>> burst_room, sorting_room;
  Event<T>* const first_event = event_room.reserve(room);
  Ledger<T> ledger{first_event, first_event + room, burst_room.reserve(room)};
  std::vector<Event<T>> events;
  T lowest = 0;
  for (std::size_t merges = 0; merges < most_merges; ++merges) {
    for (Stretch<T>& stretch : stretches) {
      if (!stretch.due) continue;
      // A burst must not reach past a neighbor, which alone can vouch for it.
      if (stretch.margin > length / 2) return {};
      if (!stretch.pursue(signal, n, tables, lowest, ledger, storage)) return {};
    }
    lowest = merge(stretches, max_events, sorting_room, events);
    if (2 * mark_due(stretches, lowest, margin) > stretches.size()) break;
    if (std::none_of(stretches.begin(), stretches.end(), [](auto& s) { return s.due; }))
      return events;
  }
  return {};
}

template std::optional<std::vector<Event<float>>> pursue_in_windows(const float*, std::size_t,
                                                                    const AtomTables<float>&,
                                                                    std::size_t, Workspace<float>&);
template std::optional<std::vector<Event<double>>> pursue_in_windows(const double*, std::size_t,
                                                                     const AtomTables<double>&,
                                                                     std::size_t,
                                                                     Workspace<double>&);

}  // namespace windcm
