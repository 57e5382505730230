#include "targets/postgresql/pg_copy_writer.h"

#include <fmt/core.h>

#include <utility>

#include "targets/postgresql/pg_binary.h"

namespace tf {
namespace {

class CopyWriter final : public RowWriter, PgSession::Occupant {
 public:
  // Frozen rows need no second write when they are first read.
  CopyWriter(PgSession& session, const std::string& name, const Table& table, TableAge age)
      : session_(session),
        statement_(fmt::format("COPY {} ({}) FROM STDIN (FORMAT binary{})", name, columnList(table),
                               age == TableAge::JustCreated ? ", FREEZE" : "")) {
    for (const Column& column : table.columns) kinds_.push_back(column.type.kind);
  }
  CopyWriter(const CopyWriter&) = delete;
  CopyWriter& operator=(const CopyWriter&) = delete;
  ~CopyWriter() override { session_.abandon(*this); }

  void write(Row row) override {
    const std::size_t needed = used_ + copyRowBound(row);
    if (needed > buffer_.size()) buffer_.resize(2 * needed);
    used_ += encodeCopyRow(row, kinds_, MutableBytes(buffer_).subspan(used_));
    if (used_ >= (session_.isOccupiedBy(*this) ? kSendBytes : kTakeTurnBytes)) flush();
  }

  void finish() override {
    if (used_ > 0) flush();
    if (session_.isOccupiedBy(*this)) vacate();
  }

 private:
  static constexpr std::size_t kSendBytes = std::size_t{64} << 10;
  // Taking the line costs a round trip, so it waits for more.
  static constexpr std::size_t kTakeTurnBytes = std::size_t{512} << 10;

  void flush() {
    if (!session_.isOccupiedBy(*this)) {
      session_.send(statement_, {}, this);
      session_.receive();
      session_.sendCopyData(asBytes(kCopyHeader));
    }
    session_.sendCopyData(Bytes(buffer_).first(std::exchange(used_, 0)));
  }

  void vacate() override {
    session_.sendCopyData(asBytes(kCopyTrailer));
    session_.endCopy();
  }

  PgSession& session_;
  std::string statement_;
  std::vector<SqlKind> kinds_;
  ByteBuffer buffer_;
  std::size_t used_ = 0;
};

}  // namespace

std::unique_ptr<RowWriter> makeCopyWriter(PgSession& session, const std::string& name, const Table& table,
                                          TableAge age) {
  return std::make_unique<CopyWriter>(session, name, table, age);
}

}  // namespace tf
