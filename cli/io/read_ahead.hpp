// Cuts a source into chunks of whole items, reading ahead where that pays.
#pragma once

#include "streams.hpp"

#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

namespace simdgray::cli {

struct Chunk {
  std::span<char> bytes; // the whole items, and the start of one that the next chunk repeats
  std::size_t items = 0; // 0 at the end; there is room for one even then
};

// A large file is read on a second thread, while the chunk before is converted. Anything else is
// read on demand: a read that waits on a pipe could not be called off after an error.
class ChunkReader {
public:
  ChunkReader(ByteSource &source, std::size_t item_size);
  ~ChunkReader();
  ChunkReader(const ChunkReader &) = delete;
  ChunkReader &operator=(const ChunkReader &) = delete;

  // The chunk may be overwritten, has its slack, and lasts until the next call.
  Chunk next();

private:
  Chunk fill(std::size_t slot);
  void read_ahead();

  ByteSource &source_;
  std::size_t item_size_;
  std::size_t capacity_;
  std::vector<char> storage_[2];
  std::string partial_;

  std::mutex mutex_; // guards all that follows
  std::condition_variable changed_;
  Chunk ready_[2];
  std::size_t filled_ = 0;
  std::size_t asked_for_ = 0;
  bool stopping_ = false;
  std::exception_ptr error_;
  std::thread thread_;
};

} // namespace simdgray::cli
