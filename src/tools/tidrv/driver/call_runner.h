// Makes a script's TurboIMAGE calls, and describes what each did.
#pragma once

#include "tools/tidrv/driver/command.h"
#include "tools/tidrv/driver/listing.h"

namespace tf::driver {

// It borrows the library.
class CallRunner {
 public:
  explicit CallRunner(const Library& library) : library_(library) {}

  // Makes the call once and returns its lines of output. `ti` may be null. Throws an input error.
  std::string run(const Command& command, const Model* ti);
  // Of the latest DBOPEN.
  std::string schemaOfLastOpen() { return schemaLines(bases_.back()); }
  // Through any base that is open, and without touching the script's status. False if there is none.
  bool control(const Command& command);

 private:
  ScriptBase& base(std::size_t number);
  // Makes a call that has the usual first four parameters.
  template <class Function, class... More>
  void invoke(const Function& call, ScriptBase& base, Bytes second, std::int16_t mode, More... more) {
    status_.order = base.order();
    status_.base = base.parameter();
    call(base.parameter(), asParameter(second).data(), base.halfword(mode).data(), status_.bytes.data(), more...);
  }
  std::string setHeading(ScriptBase& base, const Command& command);

  std::string open(const Command& command);
  std::string close(const Command& command);
  std::string transfer(const Command& command);
  std::string onSet(const Command& command);
  std::string onBase(const Command& command, const Model* ti);
  std::string transaction(const Command& command);
  std::string explanation();
  std::string errorText();

  const Library& library_;
  std::vector<ScriptBase> bases_;
  ScriptStatus status_;
  // A transaction over several bases ends with the list that began it, which holds its id.
  std::map<std::vector<std::size_t>, ByteBuffer> baseLists_;
};

}  // namespace tf::driver
