// Reads chunks into two buffers in turn.
#include "read_ahead.hpp"

#include "buffer.hpp"

#include <algorithm>
#include <cstdint>
#include <system_error>

namespace simdgray::cli {
namespace {

// Large enough that handing a chunk from thread to thread costs little.
constexpr std::size_t read_ahead_bytes = std::size_t{1} << 20;

} // namespace

ChunkReader::ChunkReader(ByteSource &source, std::size_t item_size)
    : source_(source), item_size_(item_size) {
  const bool ahead =
      source.file_size() >= 8 * read_ahead_bytes && std::thread::hardware_concurrency() > 1;
  capacity_ =
      std::max<std::size_t>(1, (ahead ? read_ahead_bytes : chunk_bytes) / item_size) * item_size;
  if (ahead) {
    try {
      thread_ = std::thread(&ChunkReader::read_ahead, this);
    } catch (const std::system_error &) { // NOLINT(bugprone-empty-catch): then we read on demand
    }
  }
}

ChunkReader::~ChunkReader() {
  if (thread_.joinable()) {
    {
      const std::lock_guard lock(mutex_);
      stopping_ = true;
    }
    changed_.notify_one();
    thread_.join();
  }
}

Chunk ChunkReader::fill(std::size_t slot) {
  const auto buffer = room_in_page(storage_[slot], capacity_ + slack).first(capacity_);

  std::size_t held = partial_.copy(buffer.data(), partial_.size());
  for (std::size_t count = 1; held < item_size_ && count != 0; held += count) {
    count = source_.read(buffer.subspan(held));
  }
  partial_.assign(buffer.data() + held - held % item_size_, held % item_size_);
  return {buffer.first(held), held / item_size_};
}

void ChunkReader::read_ahead() {
  std::unique_lock lock(mutex_);
  for (bool more = true; more;) {
    // One slot holds the chunk last asked for; the other is free for the one after it.
    changed_.wait(lock, [&] { return stopping_ || filled_ <= asked_for_; });
    if (stopping_) {
      return;
    }
    const std::size_t slot = filled_ % 2;
    lock.unlock();
    try {
      const Chunk chunk = fill(slot);
      more = chunk.items != 0;
      lock.lock();
      ready_[slot] = chunk;
      ++filled_;
    } catch (...) {
      more = false;
      lock.lock();
      error_ = std::current_exception();
    }
    changed_.notify_one();
  }
}

Chunk ChunkReader::next() {
  if (!thread_.joinable()) {
    return fill(0);
  }
  std::unique_lock lock(mutex_);
  const std::size_t index = asked_for_++;
  changed_.notify_one();
  changed_.wait(lock, [&] { return filled_ > index || error_; });
  if (filled_ <= index) {
    std::rethrow_exception(error_);
  }
  return ready_[index % 2];
}

} // namespace simdgray::cli
