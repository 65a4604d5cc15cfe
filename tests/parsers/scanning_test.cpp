#include <doctest/doctest.h>

#include <random>

#include "parsers/input/paths.h"
#include "parsers/text/keyword_index.h"
#include "parsers/text/line_ends.h"
#include "parsers/text/parser.h"
#include "parsers/text/system_time.h"

namespace gpucrash {
namespace {

TEST_CASE("the vector and the portable search find the same line ends") {
  std::mt19937 random(1);
  for (int round = 0; round < 2000; ++round) {
    const std::size_t size = random() % 700;
    const std::size_t sparseness = 2 + random() % 100;
    std::string bytes(size + kLineEndSlack, 'x');
    for (char& c : bytes) c = random() % sparseness != 0 ? static_cast<char>(random()) : "\r\n"[random() % 2];

    std::vector<std::uint32_t> wanted;
    for (std::uint32_t i = 0; i < size; ++i) {
      if (bytes[i] == '\n' || (bytes[i] == '\r' && bytes[i + 1] != '\n')) wanted.push_back(i);
    }
    for (const auto find : {find_line_ends, find_line_ends_portable}) {
      std::vector<std::uint32_t> ends(size + kLineEndSlack);
      ends.resize(find(bytes.data(), size, ends.data()));
      REQUIRE(ends == wanted);
    }
  }
}

TEST_CASE("every keyword is found at every offset, and not when it is cut") {
  for (const Grammar& grammar : grammars()) {
    for (const Keyword keyword : grammar.keywords) {
      const KeywordIndex index({{keyword, 4}});
      const std::string_view text = keyword.text.substr(0, keyword.text.find('\n'));
      for (std::size_t offset = 0; offset < 9; ++offset) {
        const std::string bytes =
            std::string(offset, '~') + std::string(text) + std::string(KeywordIndex::kSlack, '\n');
        REQUIRE(index.owners_in({bytes.data(), offset + text.size()}) == 4);
        REQUIRE(index.owners_in({bytes.data(), offset + text.size() - 1}) == 0);
      }
    }
  }
}

TEST_CASE("system time stamps give the same interval in every style") {
  for (const auto& [earlier, later] :
       {std::pair("[  100.500000] amdgpu 0000:03:00.0: x", "<6> [190,500000] x"),
        {"Jan 31 23:59:00 box kernel: x", "Feb  1 00:00:30 box kernel: x"},
        {"okt 27 08:03:05 kernel: x", "okt 27 08:04:35 kernel: [1.000000] x"},
        {"2024-12-31T23:59:00+0100 box", "2025-01-01T00:00:30+0100 box"}}) {
    CHECK(system_time(later).value_or(0) - system_time(earlier).value_or(0) == 90);
  }
  CHECK_FALSE(system_time("NVRM: Xid (PCI:0000:01:00): 79"));
  CHECK_FALSE(system_time("[  +0,000007] amdgpu"));
}

TEST_CASE("wildcards") {
  CHECK(matches_wildcard("*a*b.log", "xaxbxab.log"));
  CHECK(matches_wildcard("?.log", "ロ.log"));
  CHECK_FALSE(matches_wildcard("*.log", "a.log.gz"));
  CHECK_FALSE(matches_wildcard("?.log", ".log"));
}

}  // namespace
}  // namespace gpucrash
