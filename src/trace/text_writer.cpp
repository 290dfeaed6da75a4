#include "trace/text_writer.h"

#include "trace/event_store.h"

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

/// Text is ten times the size of its events, and slower to make once it outgrows the processor's
/// second-level cache. So past that size a fork keeps the events, for the parent to write.
class TextFork final : public Fork, Sink {
 public:
  TextFork(TextWriter& parent, std::unique_ptr<Formatter> formatter)
      : parent_(parent), formatter_(std::move(formatter)) {}

  Sink& sink() override { return *this; }
  [[nodiscard]] size_t held_bytes() const override { return text_.size() + rest_.bytes(); }

  void commit() override {
    parent_.append(text_.view());
    for (const Event& event : rest_.events()) parent_.take(event);
    discard();
  }

  void discard() override {
    text_.clear();
    rest_.clear();
  }

 private:
  static constexpr size_t most_text = size_t{384} << 10;

  void take(const Event& event) override {
    text_.size() < most_text ? formatter_->format(event, text_) : rest_.add(event);
  }

  TextWriter& parent_;
  std::unique_ptr<Formatter> formatter_;
  TextBuffer text_;
  EventStore rest_;
};

std::unique_ptr<Fork> TextWriter::fork() {
  return std::make_unique<TextFork>(*this, factory_());
}

}  // namespace

std::unique_ptr<Sink> make_text_writer(FormatterFactory factory, ByteSink& output) {
  return std::make_unique<TextWriter>(std::move(factory), output);
}

}  // namespace hartline::trace
