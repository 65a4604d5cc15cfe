#include "parsers/text/keyword_index.h"

#include <bit>
#include <bitset>
#include <cstring>
#include <string>

#include "model/text.h"

namespace gpucrash {
namespace {

constexpr std::size_t kGroupBytes = 5;
constexpr std::size_t kStride = 4;
constexpr std::size_t kRoundBytes = 64;  // A fixed count of look-ups has no branch to mispredict.

// Words of ordinary log lines. A keyword is known by whichever of its groups are not among them.
constexpr std::string_view kOrdinaryText =
    "LogInit: Display: LogRHI: Warning: LogD3D12RHI: Error: LogWindows: LogRenderer: LogLoad: LogConfig: Set "
    "CVar [[r. Version "
    "Engine Loading Building Memory memory Render render Texture Shader Device device Default Settings "
    "Component Command "
    "Found found with for the from Failed to create failed Adapter Driver Feature Level initialized allocate "
    "Video video "
    "target Created Pipeline Platform Status error Resource Address Allocation Using Name file ";

std::uint64_t hash_at(const char* bytes) {
  std::uint64_t eight = 0;
  std::memcpy(&eight, bytes, sizeof eight);
  constexpr int kUnusedBits = 8 * (sizeof eight - kGroupBytes);
  // A multiplier that ends in zeros shifts the three bytes after the group out of the product.
  constexpr std::uint64_t kMultiplier = 0x9E3779B97F;
  return std::endian::native == std::endian::little ? eight * (kMultiplier << kUnusedBits)
                                                    : (eight >> kUnusedBits) * (kMultiplier << kUnusedBits);
}

std::uint64_t hash_of(std::string_view group) {
  char padded[8] = {};
  group.copy(padded, kGroupBytes);
  return hash_at(padded);
}

std::size_t slot_of(std::uint64_t hash) {
  return static_cast<std::size_t>(hash >> 54);
}

// The lowest bit says whether the filter holds the hash.
std::uint64_t test(std::uint64_t word, std::uint64_t hash) {
  return word >> (hash >> 48 & 63) & word >> (hash >> 42 & 63);
}

using GroupSet = std::bitset<1 << 14>;

// Where the eight bytes begin that ordinary text is least likely to share a group with.
std::size_t rarest_window(std::string_view keyword, const GroupSet& ordinary) {
  const auto commonness = [&](std::size_t at) {
    const std::string_view group = keyword.substr(at, kGroupBytes);
    int score = ordinary[hash_of(group) >> 50] ? 20 : 0;
    for (const char c : group) score += c >= 'a' && c <= 'z' ? 1 : 0;
    return score;
  };
  std::size_t best = 0;
  int score = 0;
  int best_score = 0;
  for (std::size_t at = 1; at + Keyword::kShortest <= keyword.size(); ++at) {
    score += commonness(at + kStride - 1) - commonness(at - 1);
    if (score < best_score) {
      best = at;
      best_score = score;
    }
  }
  return best;
}

}  // namespace

KeywordIndex::KeywordIndex(const std::vector<Entry>& entries) {
  GroupSet ordinary;
  for (std::size_t at = 0; at < kOrdinaryText.size(); ++at)
    ordinary.set(hash_of(kOrdinaryText.substr(at)) >> 50);
  groups_.reserve(kStride * entries.size() + 16);
  for (const Entry& entry : entries) {
    const std::size_t window = rarest_window(entry.keyword.text, ordinary);
    for (std::size_t offset = window; offset < window + kStride; ++offset) {
      std::string group(entry.keyword.text.substr(offset, kGroupBytes));
      add(group, offset, entry);
      if (group.back() != '\n') continue;
      group.back() = '\r';
      add(group, offset, entry);
    }
  }
}

void KeywordIndex::add(std::string_view group, std::size_t offset, const Entry& entry) {
  const std::uint64_t hash = hash_of(group);
  const std::size_t slot = slot_of(hash);
  filter_[slot] |= std::uint64_t{1} << (hash >> 48 & 63) | std::uint64_t{1} << (hash >> 42 & 63);
  groups_.push_back(
      {hash, static_cast<std::uint32_t>(offset), chains_[slot], entry.keyword.text, entry.owners});
  chains_[slot] = static_cast<std::uint16_t>(groups_.size() - 1);
}

std::uint64_t KeywordIndex::owners_in(std::string_view line) const {
  std::uint64_t owners = 0;
  for (std::size_t begin = 0; begin < line.size(); begin += kRoundBytes) {
    std::uint64_t hit = 0;
    for (std::size_t at = 0; at < kRoundBytes; at += kStride) {
      const std::uint64_t hash = hash_at(line.data() + begin + at);
      hit |= test(filter_[slot_of(hash)], hash);
    }
    if ((hit & 1) != 0) [[unlikely]] {
      owners |= confirm(line, begin);
    }
  }
  return owners;
}

std::uint64_t KeywordIndex::confirm(std::string_view line, std::size_t begin) const {
  std::uint64_t owners = 0;
  for (std::size_t at = begin; at < begin + kRoundBytes && at < line.size(); at += kStride) {
    const std::uint64_t hash = hash_at(line.data() + at);
    if ((test(filter_[slot_of(hash)], hash) & 1) == 0) continue;
    for (std::size_t i = chains_[slot_of(hash)]; i != 0; i = groups_[i].next) {
      const Group& group = groups_[i];
      if (group.hash != hash || group.offset > at) continue;
      const std::string_view rest = line.substr(at - group.offset);
      const std::string_view text = group.keyword;
      const bool found = text.back() == '\n' ? trim(rest) == trim(text) : rest.starts_with(text);
      if (found) owners |= group.owners;
    }
  }
  return owners;
}

}  // namespace gpucrash
