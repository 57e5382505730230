// Loads a PostgreSQL table by binary COPY.
#include <fmt/core.h>

#include <utility>

#include "core/engines/postgresql/pg_binary.h"
#include "core/engines/postgresql/pg_rows.h"

namespace tf {
namespace {

class CopyRows {
 public:
  void add(Row row, std::span<const SqlKind> kinds) { used_ += encodeCopyRow(row, kinds, roomFor(copyRowBound(row))); }
  void add(Bytes encoded) {
    copyBytes(encoded, roomFor(encoded.size()));
    used_ += encoded.size();
  }
  [[nodiscard]] std::size_t size() const { return used_; }
  // Valid until the next add().
  Bytes take() { return Bytes(buffer_).first(std::exchange(used_, 0)); }

 private:
  MutableBytes roomFor(std::size_t bytes) {
    if (used_ + bytes > buffer_.size()) buffer_.resize(2 * (used_ + bytes));
    return MutableBytes(buffer_).subspan(used_);
  }

  ByteBuffer buffer_;
  std::size_t used_ = 0;
};

class CopyWriter final : public RowWriter, PgClient::Occupant {
 public:
  // Frozen rows need no second write when they are first read.
  CopyWriter(PgClient& client, const std::string& name, const Table& table, TableAge age)
      : client_(client),
        statement_(fmt::format("COPY {} ({}) FROM STDIN (FORMAT binary{})", name, columnList(table),
                               age == TableAge::JustCreated ? ", FREEZE" : "")) {
    for (const Column& column : table.columns) kinds_.push_back(column.type.kind);
  }
  CopyWriter(const CopyWriter&) = delete;
  CopyWriter& operator=(const CopyWriter&) = delete;
  ~CopyWriter() override { client_.abandon(*this); }

  void write(Row row) override {
    waiting_.add(row, kinds_);
    if (isWorthSending(waiting_)) send(waiting_.take());
  }

  std::unique_ptr<RowWriter> batch() override { return std::make_unique<Batch>(*this); }

  void finish() override {
    if (waiting_.size() > 0) send(waiting_.take());
    if (client_.isOccupiedBy(*this)) vacate();
  }

 private:
  static constexpr std::size_t kSendBytes = std::size_t{64} << 10;
  // Taking the line costs a round trip, so it waits for more.
  static constexpr std::size_t kTakeTurnBytes = std::size_t{512} << 10;

  class Batch final : public RowWriter {
   public:
    explicit Batch(CopyWriter& writer) : writer_(writer) {}
    void write(Row row) override { rows_.add(row, writer_.kinds_); }
    void finish() override {
      if (writer_.waiting_.size() > 0 || !writer_.isWorthSending(rows_)) {
        writer_.waiting_.add(rows_.take());
        if (writer_.isWorthSending(writer_.waiting_)) writer_.send(writer_.waiting_.take());
      } else {
        writer_.send(rows_.take());
      }
    }

   private:
    CopyWriter& writer_;
    CopyRows rows_;
  };

  [[nodiscard]] bool isWorthSending(const CopyRows& rows) const {
    return rows.size() >= (client_.isOccupiedBy(*this) ? kSendBytes : kTakeTurnBytes);
  }

  void send(Bytes rows) {
    if (!client_.isOccupiedBy(*this)) {
      client_.send(statement_, {}, this);
      client_.receive();
      client_.sendCopyData(asBytes(kCopyHeader));
    }
    client_.sendCopyData(rows);
  }

  void vacate() override {
    client_.sendCopyData(asBytes(kCopyTrailer));
    client_.endCopy();
  }

  PgClient& client_;
  std::string statement_;
  std::vector<SqlKind> kinds_;
  CopyRows waiting_;
};

}  // namespace

std::unique_ptr<RowWriter> makeCopyWriter(PgClient& client, const std::string& name, const Table& table, TableAge age) {
  return std::make_unique<CopyWriter>(client, name, table, age);
}

}  // namespace tf
