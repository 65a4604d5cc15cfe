#include "parsers/text/keyword_index.h"

#include <string>

#include "model/text.h"

namespace gpucrash {
namespace {

constexpr std::size_t kGroupBytes = 5;
constexpr std::size_t kStride = 4;
constexpr std::uint32_t kMultiplier = 0x9E3779B1;
constexpr int kSlotShift = 21;

// A keyword is known by whichever of its groups are not among the words of ordinary lines.
constexpr std::string_view kOrdinaryStarts =
    "LogInit: Display: LogRHI: Warning: LogD3D12RHI: Error: LogWindows: LogRenderer: LogLoad: LogConfig: Set "
    "CVar [[r.";
constexpr std::string_view kOrdinaryWords =
    " Version Engine Loading Mounting Building Memory memory Render render Texture Shader Device device "
    "Default Settings"
    " Component Command Found found with was for the from Failed to create failed Adapter Driver Feature "
    "Level seconds"
    " initialized allocate Video video target Created Pipeline Platform Status error Resource Address "
    "Allocation Using ";

std::uint32_t hash_at(const char* group) {
  const auto byte = [group](int i) { return std::uint32_t{static_cast<unsigned char>(group[i])}; };
  return ((byte(0) | byte(1) << 8 | byte(2) << 16 | byte(3) << 24) ^ byte(4) << 5) * kMultiplier;
}

std::uint32_t bit_of(std::uint32_t hash) {
  return hash >> (kSlotShift - 6) & 63;
}

// How often ordinary text has each group, roughly.
class Commonness {
 public:
  Commonness() {
    for (const auto& [text, weight] : {std::pair(kOrdinaryWords, 20), {kOrdinaryStarts, 100}}) {
      for (std::size_t at = 0; at + kGroupBytes <= text.size(); ++at)
        weights_[hash_at(&text[at]) >> 19] = static_cast<std::uint8_t>(weight);
    }
  }

  [[nodiscard]] int of(std::string_view group) const {
    int score = weights_[hash_at(group.data()) >> 19];
    for (const char c : group.substr(0, kGroupBytes)) score += c >= 'a' && c <= 'z' ? 1 : 0;
    return score;
  }

  // Where the eight bytes begin whose groups are the least common.
  [[nodiscard]] std::size_t rarest_window(std::string_view keyword) const {
    std::size_t best = 0;
    int score = 0;
    int best_score = 0;
    for (std::size_t at = 1; at + Keyword::kShortest <= keyword.size(); ++at) {
      score += of(keyword.substr(at + kStride - 1)) - of(keyword.substr(at - 1));
      if (score < best_score) {
        best = at;
        best_score = score;
      }
    }
    return best;
  }

 private:
  std::array<std::uint8_t, 1 << 13> weights_{};
};

}  // namespace

KeywordIndex::KeywordIndex(const std::vector<Entry>& entries) {
  const Commonness commonness;
  groups_.reserve(kStride * entries.size() + 16);
  for (const Entry& entry : entries) {
    const std::size_t window = commonness.rarest_window(entry.keyword.text);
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
  const std::uint32_t hash = hash_at(group.data());
  const std::size_t slot = hash >> kSlotShift;
  filter_[slot] |= std::uint64_t{1} << bit_of(hash);
  groups_.push_back(
      {hash, static_cast<std::uint16_t>(offset), chains_[slot], entry.keyword.text, entry.owners});
  chains_[slot] = static_cast<std::uint16_t>(groups_.size() - 1);
}

std::uint64_t KeywordIndex::confirm(std::string_view line, std::size_t at) const {
  const std::uint32_t hash = hash_at(line.data() + at);
  std::uint64_t owners = 0;
  for (std::size_t i = chains_[hash >> kSlotShift]; i != 0; i = groups_[i].next) {
    const Group& group = groups_[i];
    if (group.hash != hash || group.offset > at) continue;
    const std::string_view rest = line.substr(at - group.offset);
    const bool found =
        group.keyword.back() == '\n' ? trim(rest) == trim(group.keyword) : rest.starts_with(group.keyword);
    if (found) owners |= group.owners;
  }
  return owners;
}

std::uint64_t KeywordIndex::owners_in(std::string_view line) const {
  std::uint64_t owners = 0;
  for (std::size_t at = 0; at < line.size(); at += kStride) {
    const std::uint32_t hash = hash_at(line.data() + at);
    if ((filter_[hash >> kSlotShift] >> bit_of(hash) & 1) != 0) [[unlikely]] {
      owners |= confirm(line, at);
    }
  }
  return owners;
}

}  // namespace gpucrash
