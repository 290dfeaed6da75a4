#include "base/compression.h"

#define ZLIB_CONST
#include <fmt/core.h>
#include <zlib.h>
#include <zstd.h>

#include <climits>
#include <new>
#include <vector>

#include "base/bits.h"
#include "hartline/error.h"

namespace hartline {
namespace {

constexpr size_t buffer_size = size_t{128} << 10;
constexpr int gzip_window = MAX_WBITS + 16;  // zlib's way to ask for the gzip wrapper

/// What one call into a library did.
struct Turn {
  size_t consumed = 0;
  size_t produced = 0;
  bool stream_ended = false;
  const char* fault = nullptr;
};

class Decompressor : public ByteSource {
 public:
  Decompressor(ByteSource& packed, std::string name) : packed_(packed), name_(std::move(name)) {}

  size_t read(std::span<uint8_t> into) final {
    while (fault_ == nullptr) {
      if (pending_.empty() && !drained_) {
        pending_ = std::span(buffer_).first(packed_.read(buffer_));
        drained_ = pending_.empty();
      }
      if (drained_ && whole_) return 0;
      const Turn turn = unpack(pending_, into);
      pending_ = pending_.subspan(turn.consumed);
      whole_ = turn.stream_ended;
      fault_ = turn.fault;
      if (turn.produced > 0) return turn.produced;
      if (drained_ && !whole_ && fault_ == nullptr) fault_ = "it is cut short";
    }
    throw Error(ErrorCode::read_failed, fmt::format("{}: cannot decompress: {}", name_, fault_));
  }

 private:
  virtual Turn unpack(std::span<const uint8_t> from, std::span<uint8_t> into) = 0;

  ByteSource& packed_;
  std::string name_;
  std::vector<uint8_t> buffer_ = std::vector<uint8_t>(buffer_size);
  std::span<const uint8_t> pending_;
  bool drained_ = false;
  bool whole_ = false;  // the bytes so far end with the end of a stream
  const char* fault_ = nullptr;
};

template <class Step>
Turn zlib_turn(z_stream& stream, std::span<const uint8_t> from, std::span<uint8_t> into,
               Step step) {
  const auto offered = static_cast<uInt>(std::min<size_t>(from.size(), UINT_MAX));
  const auto room = static_cast<uInt>(std::min<size_t>(into.size(), UINT_MAX));
  stream.next_in = from.data();
  stream.avail_in = offered;
  stream.next_out = into.data();
  stream.avail_out = room;
  const int status = step();
  Turn turn{offered - stream.avail_in, room - stream.avail_out, status == Z_STREAM_END};
  if (status != Z_OK && status != Z_STREAM_END && status != Z_BUF_ERROR) {
    turn.fault = stream.msg != nullptr ? stream.msg : zError(status);
  }
  return turn;
}

Turn zstd_turn(size_t status, const ZSTD_inBuffer& from, const ZSTD_outBuffer& into) {
  return {from.pos, into.pos, status == 0,
          ZSTD_isError(status) != 0 ? ZSTD_getErrorName(status) : nullptr};
}

class GzipDecompressor final : public Decompressor {
 public:
  GzipDecompressor(ByteSource& packed, std::string name) : Decompressor(packed, std::move(name)) {
    if (inflateInit2(&stream_, gzip_window) != Z_OK) throw std::bad_alloc();
  }
  ~GzipDecompressor() override { inflateEnd(&stream_); }

 private:
  Turn unpack(std::span<const uint8_t> from, std::span<uint8_t> into) override {
    const Turn turn = zlib_turn(stream_, from, into, [&] { return inflate(&stream_, Z_NO_FLUSH); });
    if (turn.stream_ended) inflateReset(&stream_);
    return turn;
  }

  z_stream stream_{};
};

class ZstdDecompressor final : public Decompressor {
 public:
  ZstdDecompressor(ByteSource& packed, std::string name) : Decompressor(packed, std::move(name)) {
    if (context_ == nullptr) throw std::bad_alloc();
  }
  ~ZstdDecompressor() override { ZSTD_freeDCtx(context_); }

 private:
  Turn unpack(std::span<const uint8_t> from, std::span<uint8_t> into) override {
    ZSTD_inBuffer in{from.data(), from.size(), 0};
    ZSTD_outBuffer out{into.data(), into.size(), 0};
    const size_t status = ZSTD_decompressStream(context_, &out, &in);
    return zstd_turn(status, in, out);
  }

  ZSTD_DCtx* context_ = ZSTD_createDCtx();
};

class BufferedCompressor : public Compressor {
 public:
  explicit BufferedCompressor(ByteSink& packed) : packed_(packed) {}

  void write(std::string_view bytes) final {
    std::span rest(reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size());
    while (!rest.empty()) rest = rest.subspan(turn(rest, false).consumed);
  }

  void finish() final {
    while (!turn({}, true).stream_ended) {
    }
  }

 private:
  virtual Turn pack(std::span<const uint8_t> from, std::span<uint8_t> into, bool last) = 0;

  Turn turn(std::span<const uint8_t> from, bool last) {
    const Turn turn = pack(from, buffer_, last);
    if (turn.fault != nullptr) {
      throw Error(ErrorCode::write_failed, fmt::format("cannot compress: {}", turn.fault));
    }
    packed_.write({reinterpret_cast<const char*>(buffer_.data()), turn.produced});
    return turn;
  }

  ByteSink& packed_;
  std::vector<uint8_t> buffer_ = std::vector<uint8_t>(buffer_size);
};

class GzipCompressor final : public BufferedCompressor {
 public:
  explicit GzipCompressor(ByteSink& packed) : BufferedCompressor(packed) {
    if (deflateInit2(&stream_, Z_BEST_SPEED, Z_DEFLATED, gzip_window, MAX_MEM_LEVEL,
                     Z_DEFAULT_STRATEGY) != Z_OK) {
      throw std::bad_alloc();
    }
  }
  ~GzipCompressor() override { deflateEnd(&stream_); }

 private:
  Turn pack(std::span<const uint8_t> from, std::span<uint8_t> into, bool last) override {
    return zlib_turn(stream_, from, into,
                     [&] { return deflate(&stream_, last ? Z_FINISH : Z_NO_FLUSH); });
  }

  z_stream stream_{};
};

class ZstdCompressor final : public BufferedCompressor {
 public:
  explicit ZstdCompressor(ByteSink& packed) : BufferedCompressor(packed) {
    if (context_ == nullptr) throw std::bad_alloc();
    ZSTD_CCtx_setParameter(context_, ZSTD_c_checksumFlag, 1);
  }
  ~ZstdCompressor() override { ZSTD_freeCCtx(context_); }

 private:
  Turn pack(std::span<const uint8_t> from, std::span<uint8_t> into, bool last) override {
    ZSTD_inBuffer in{from.data(), from.size(), 0};
    ZSTD_outBuffer out{into.data(), into.size(), 0};
    const size_t status =
        ZSTD_compressStream2(context_, &out, &in, last ? ZSTD_e_end : ZSTD_e_continue);
    return zstd_turn(status, in, out);
  }

  ZSTD_CCtx* context_ = ZSTD_createCCtx();
};

}  // namespace

Compression compression_of_content(std::span<const uint8_t> head) {
  if (head.size() < 4) return Compression::none;
  const auto magic = load<uint32_t>(head.data());
  if (magic == ZSTD_MAGICNUMBER) return Compression::zstd;
  if ((magic & ZSTD_MAGIC_SKIPPABLE_MASK) == ZSTD_MAGIC_SKIPPABLE_START) return Compression::zstd;
  // Two identifying bytes, the deflate method, and three reserved flags that are clear.
  return (magic & 0xe0ffffff) == 0x00088b1f ? Compression::gzip : Compression::none;
}

Compression compression_of_name(std::string_view path) {
  if (path.ends_with(".gz")) return Compression::gzip;
  return path.ends_with(".zst") ? Compression::zstd : Compression::none;
}

std::string_view without_compression_suffix(std::string_view path) {
  return compression_of_name(path) == Compression::none ? path : path.substr(0, path.rfind('.'));
}

std::unique_ptr<ByteSource> decompress(Compression kind, ByteSource& packed, std::string name) {
  switch (kind) {
    case Compression::gzip: return std::make_unique<GzipDecompressor>(packed, std::move(name));
    case Compression::zstd: return std::make_unique<ZstdDecompressor>(packed, std::move(name));
    case Compression::none: break;
  }
  return nullptr;
}

std::unique_ptr<Compressor> compress(Compression kind, ByteSink& packed) {
  switch (kind) {
    case Compression::gzip: return std::make_unique<GzipCompressor>(packed);
    case Compression::zstd: return std::make_unique<ZstdCompressor>(packed);
    case Compression::none: break;
  }
  return nullptr;
}

}  // namespace hartline
