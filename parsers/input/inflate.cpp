#include "parsers/input/inflate.h"

#include <zlib.h>

#include <new>

#include "model/limits.h"

namespace gpucrash {
namespace {

constexpr int kZlibOrGzip = MAX_WBITS + 32;
constexpr unsigned char kGzipFirstByte = 0x1F;

}  // namespace

bool InflationBudget::exhausted() const {
  return spent_ > limits::kInflatedBytes + limits::kInflationRatio * bytes_read_;
}

void InflationBudget::check() const {
  if (exhausted()) {
    throw ReadError("inflates past the limit of 256 MiB plus 100 times the bytes read",
                    DiagnosticKind::limit);
  }
}

bool is_gzip(std::string_view head) {
  return head.starts_with("\x1F\x8B\x08");
}

// The two-byte header also begins some lines of text ("x^", "HK"), so the data must inflate as well.
bool is_zlib(std::string_view head) {
  if (head.size() < 3) return false;
  const auto method = static_cast<unsigned char>(head[0]);
  const auto flags = static_cast<unsigned char>(head[1]);
  if ((method & 0x8F) != Z_DEFLATED || (method << 8 | flags) % 31 != 0) return false;
  if (method == 0x78 && flags != '^' && flags != ' ' && flags != '?' && flags != '}') return true;
  Bytef sample[256];
  uLongf size = sizeof sample;
  const int status =
      uncompress(sample, &size, reinterpret_cast<const Bytef*>(head.data()), static_cast<uLong>(head.size()));
  return status == Z_OK || (status == Z_BUF_ERROR && size == sizeof sample);
}

InflateSource::InflateSource(Stream& compressed, InflationBudget& budget)
    : compressed_(compressed), budget_(budget), zlib_(std::make_unique<z_stream>()), input_(32 << 10) {
  if (inflateInit2(zlib_.get(), kZlibOrGzip) != Z_OK) throw std::bad_alloc();
}

InflateSource::~InflateSource() {
  inflateEnd(zlib_.get());
}

std::size_t InflateSource::read(char* buffer, std::size_t size) {
  budget_.check();
  z_stream& zlib = *zlib_;
  zlib.next_out = reinterpret_cast<Bytef*>(buffer);
  zlib.avail_out = static_cast<uInt>(size);
  while (zlib.avail_out == size && !ended_ && !error_) {
    if (zlib.avail_in == 0) {
      zlib.next_in = reinterpret_cast<Bytef*>(input_.data());
      zlib.avail_in = static_cast<uInt>(compressed_.read(input_.data(), input_.size()));
    }
    if (between_members_) {
      ended_ = zlib.avail_in == 0 || *zlib.next_in != kGzipFirstByte;
      between_members_ = false;
      inflateReset(&zlib);
      continue;
    }
    const int status = inflate(&zlib, Z_NO_FLUSH);
    if (status == Z_STREAM_END) {
      between_members_ = true;
    } else if (status == Z_BUF_ERROR) {
      error_ = compressed_.error().value_or(
          ReadError("the compressed data is cut short", DiagnosticKind::truncated));
    } else if (status != Z_OK) {
      error_.emplace(std::string("the compressed data is damaged: ") +
                     (zlib.msg != nullptr ? zlib.msg : zError(status)));
    }
  }
  const std::size_t count = size - zlib.avail_out;
  if (count == 0 && error_) throw ReadError(*error_);
  budget_.spend(count);
  return count;
}

}  // namespace gpucrash
