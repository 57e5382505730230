// Where the opens of a target post notes for one another. An open's notes vanish with its process.
// Every failure is an output error.
#pragma once

#include <csignal>
#include <memory>
#include <string>
#include <vector>

#include "core/target/target.h"

namespace tf {

// Tells apart the opens that are on a board at one time.
enum class Seat : std::uint32_t {};
// Tells apart the bases of one target.
enum class BaseKey : std::uint32_t {};
BaseKey baseKeyOf(const Plan& plan);

struct Posting {
  Seat seat{};
  std::vector<ByteBuffer> notes;
};

struct BoardUser {
  Seat seat{};
  // What ends it: the server's process on PostgreSQL, and the program's own on SQLite.
  std::int64_t id = 0;
  std::int64_t pid = 0;
  std::string program;
  std::string host;
  std::string logon;

  // "PID PROGRAM HOST" for this process, and back.
  static std::string ownLabel();
  static BoardUser fromLabel(std::string_view label);
};

struct BoardContents {
  std::vector<Posting> postings;
  // Opens of this base that work through another open's connection, in a transaction that has not ended.
  std::vector<Seat> guests;
};

// For one thread at a time. Its own notes form a stack.
class Board {
 public:
  virtual ~Board() = default;

  // Once, before posting anything.
  virtual Seat join() = 0;
  virtual void push(Bytes note) = 0;
  // Withdraws all but the first `count` notes.
  virtual void keep(std::size_t count) = 0;
  // Outside a Turn, it may be out of date at once.
  virtual BoardContents read() = 0;

  virtual std::vector<BoardUser> users() = 0;
  // Returns once the user has gone.
  virtual void evict(const BoardUser& user) = 0;

 private:
  friend class Turn;
  virtual void enter() = 0;
  virtual void leave() = 0;
};

// While it lives, no other open has a Turn on the board. It never waits for a lock, and never holds a second Turn.
class Turn {
 public:
  explicit Turn(Board& board);
  Turn(const Turn&) = delete;
  Turn& operator=(const Turn&) = delete;
  ~Turn();

 private:
  Board& board_;
  sigset_t signals_{};
};

// An onlooker posts nothing and creates nothing: it gets null for a board that no one has ever joined.
enum class BoardRole : std::uint8_t { Member, Onlooker };

std::unique_ptr<Board> openBoard(const Target& target, std::shared_ptr<Connection> connection, BaseKey base,
                                 BoardRole role);

}  // namespace tf
