#include "trace/text_writer.h"

namespace hartline::trace {
namespace {

class TextWriter final : public Sink {
 public:
  TextWriter(FormatterFactory factory, ByteSink& output)
      : factory_(std::move(factory)), formatter_(factory_()), output_(output) {}

  void take(const Event& event) override {
    const auto* runs = std::get_if<Runs>(&event);
    if (runs == nullptr) return write(event);
    for (size_t done = 0; done < runs->blocks.size(); done += slice_size) {
      const size_t size = std::min(slice_size, runs->blocks.size() - done);
      write(Runs{runs->scope, runs->blocks.subspan(done, size)});
    }
  }

  void finish() override { flush(); }

  std::unique_ptr<Fork> fork() override;

  void append(std::string_view text) {
    flush();
    output_.write(text);
  }

 private:
  // Together these keep the text within the processor's second-level cache.
  static constexpr size_t slice_size = 512;
  static constexpr size_t flush_size = size_t{128} << 10;

  void write(const Event& event) {
    formatter_->format(event, text_);
    if (text_.size() >= flush_size) flush();
  }

  void flush() {
    output_.write(text_.view());
    text_.clear();
  }

  FormatterFactory factory_;
  std::unique_ptr<Formatter> formatter_;
  ByteSink& output_;
  TextBuffer text_;
};

class TextFork final : public Fork, Sink {
 public:
  TextFork(TextWriter& parent, std::unique_ptr<Formatter> formatter)
      : parent_(parent), formatter_(std::move(formatter)) {}

  Sink& sink() override { return *this; }
  [[nodiscard]] size_t held_bytes() const override { return text_.size(); }

  void commit() override {
    parent_.append(text_.view());
    text_.clear();
  }

  void discard() override { text_.clear(); }

 private:
  void take(const Event& event) override { formatter_->format(event, text_); }

  TextWriter& parent_;
  std::unique_ptr<Formatter> formatter_;
  TextBuffer text_;
};

std::unique_ptr<Fork> TextWriter::fork() {
  return std::make_unique<TextFork>(*this, factory_());
}

}  // namespace

std::unique_ptr<Sink> make_text_writer(FormatterFactory factory, ByteSink& output) {
  return std::make_unique<TextWriter>(std::move(factory), output);
}

}  // namespace hartline::trace
