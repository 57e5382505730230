// Runs a script: its control commands here, and its calls through the library.
#pragma once

#include <istream>

#include "tools/tidrv/driver/call_runner.h"
#include "tools/tidrv/driver/script_parser.h"

namespace tf::driver {

struct SessionOptions {
  // For messages.
  std::string script;
  bool showsSchema = false;
  bool readsFiles = false;
  // Takes whole lines, as soon as each call has returned.
  std::function<void(std::string_view)> write;
};

// A fault is an error that gives the script and the line. A call's bad status is none. It borrows the library.
class Session {
 public:
  Session(const Library& library, SessionOptions options) : options_(std::move(options)), calls_(library) {}

  // Checks every command's form before it runs any.
  void runScript(std::string_view text);
  // Runs each command as it arrives. With `onFault`, a fault does not end the run.
  void runLines(std::istream& lines, const std::function<void()>& prompt,
                const std::function<void(const Error&)>& onFault);

 private:
  // False after EXIT.
  bool run(const Command& command);
  void runCall(const Command& command);
  void runControl(const Command& command);
  void loadTi(const std::string& file);
  void applyTracing();
  void write(std::string_view lines) const;

  SessionOptions options_;
  CallRunner calls_;
  bool printing_ = true;
  std::vector<Model> tiFiles_;
  std::optional<std::size_t> activeTi_;
  // DBCONTROL calls that wait for a base to be open.
  std::vector<Command> tracing_;
};

}  // namespace tf::driver
