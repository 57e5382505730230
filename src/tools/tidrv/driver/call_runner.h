// Makes a script's TurboIMAGE calls, and describes what each did.
#pragma once

#include "tools/tidrv/driver/command.h"
#include "tools/tidrv/driver/listing.h"
#include "tools/tidrv/driver/script_base.h"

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

struct ItemList {
  ByteBuffer parameter;
  // Nothing if the set, or any of the items, is unknown.
  std::optional<std::vector<Item>> items;
};

ItemList listFor(ScriptBase& base, const Command& command);
ByteBuffer dataFor(const ScriptBase& base, const std::vector<Item>& items, const Command& command);
ByteBuffer findArgumentFor(ScriptBase& base, const Command& command);
ByteBuffer getArgumentFor(ScriptBase& base, const Command& command);
// For DBINFO and DBCONTROL.
ByteBuffer qualifierFor(const ScriptBase& base, const Command& command);
// A lock may be on an item that the class cannot see, whose type only `ti` can tell. That may be null.
ByteBuffer lockQualifierFor(ScriptBase& base, const Model* ti, const Command& command);

}  // namespace tf::driver
