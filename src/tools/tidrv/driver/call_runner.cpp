#include "tools/tidrv/driver/call_runner.h"

#include <sys/mman.h>

#include <cstdio>

#include "core/base/error.h"
#include "core/base/text.h"
#include "tools/tidrv/driver/item_text.h"
#include "tools/tidrv/driver/script_text.h"

namespace tf::driver {
namespace {

std::string callHeading(const Command& command) { return command.word + ": -----\n"; }
std::string modeLine(const Command& command) { return fmt::format("mode=[{}]\n", command.mode); }
std::string baseLine(const ScriptBase& base) { return fmt::format("base=[{}]\n", printable(base.name())); }

std::string numberedSet(ScriptBase& base, const std::string& set) {
  const std::optional<SetNumber> number = set.empty() ? std::nullopt : base.setNumber(set);
  return fmt::format("{}[{}]", printable(set), number ? raw(*number) : -1);
}

std::string printedBy(const std::function<void()>& action) {
  std::fflush(stdout);
  const Descriptor real(::dup(STDOUT_FILENO));
  const Descriptor memory(::memfd_create("printed", MFD_CLOEXEC));
  if (!real.isOpen() || !memory.isOpen() || ::dup2(memory.get(), STDOUT_FILENO) < 0) {
    throw outputError("cannot collect what DBEXPLAIN prints: {}", systemCause());
  }
  action();
  std::fflush(stdout);
  ::dup2(real.get(), STDOUT_FILENO);
  std::string text(kParameterBytes, '\0');
  text.resize(std::max<ssize_t>(::pread(memory.get(), text.data(), text.size(), 0), 0));
  return text;
}

}  // namespace

std::string CallRunner::run(const Command& command, const Model* ti) {
  switch (command.verb) {
    case Verb::Open: return open(command);
    case Verb::Close: return close(command);
    case Verb::Explain: return explanation();
    case Verb::Error: return callHeading(command) + errorText();
    case Verb::Get:
    case Verb::Put:
    case Verb::Update: return transfer(command);
    case Verb::Find:
    case Verb::Delete: return onSet(command);
    case Verb::Control:
    case Verb::Info:
    case Verb::Lock:
    case Verb::Unlock: return onBase(command, ti);
    default: return transaction(command);
  }
}

bool CallRunner::control(const Command& command) {
  const ScriptStatus before = status_;
  bool done = false;
  for (ScriptBase& each : bases_) {
    invoke(library_.control, each, qualifierFor(each, command), command.mode);
    done = status_.halfword(1) == 0;
    if (done) break;
  }
  status_ = before;
  return done;
}

ScriptBase& CallRunner::base(std::size_t number) {
  if (number >= bases_.size()) {
    throw inputError("there is no baseID {} after {}; the first has baseID 0", number,
                     counted(bases_.size(), "DBOPEN"));
  }
  return bases_[number];
}

std::string CallRunner::setHeading(ScriptBase& base, const Command& command) {
  return fmt::format("{}{}dset={}\n{}", callHeading(command), baseLine(base), numberedSet(base, command.name),
                     modeLine(command));
}

std::string CallRunner::open(const Command& command) {
  const std::string password = storedText(command.password) + " ";
  invoke(library_.open, bases_.emplace_back(library_, command.name), asBytes(password), command.mode);
  return fmt::format("{},status[1]={},status[2]={}\n", printable(command.shown), status_.halfword(1),
                     status_.halfword(2));
}

std::string CallRunner::close(const Command& command) {
  // As the manual shows a closed base: two blanks in place of its id.
  constexpr std::size_t kClosed = 0x2020;
  ScriptBase& closed = base(command.bases.at(0));
  const std::string set = numberedSet(closed, command.name);
  invoke(library_.close, closed, closed.reference(command.name), command.mode);
  const bool isGone = command.mode == 1 && status_.halfword(1) == 0;
  return fmt::format("DBCLOSE,{}[{}],{},{},db_status[1]={}\n", printable(closed.name()),
                     isGone ? kClosed : command.bases[0], set, command.mode, status_.halfword(1));
}

std::string CallRunner::transfer(const Command& command) {
  ScriptBase& used = base(command.bases.at(0));
  std::string lines = setHeading(used, command) + fmt::format("list={}\n", printable(command.list));
  const std::optional<SetNumber> set = used.setNumber(command.name);
  const ItemList list = listFor(used, command);
  const bool reads = command.verb == Verb::Get;
  ByteBuffer data = asParameter(list.items && !reads ? dataFor(used, *list.items, command) : ByteBuffer());
  if (reads) {
    invoke(library_.get, used, used.reference(command.name), command.mode, asParameter(list.parameter).data(),
           data.data(), asParameter(getArgumentFor(used, command)).data());
  } else {
    invoke(command.verb == Verb::Put ? library_.put : library_.update, used, used.reference(command.name), command.mode,
           asParameter(list.parameter).data(), data.data());
  }
  if (set && list.items) {
    ScriptBase::CurrentList& current = used.currentList(*set);
    current.isInDoubt = status_.halfword(1) < 0;
    if (!current.isInDoubt) current.items = *list.items;
    if (!reads || status_.halfword(1) == 0) lines += entryLines(used, *list.items, data);
  }
  return lines + statusLines(status_);
}

std::string CallRunner::onSet(const Command& command) {
  ScriptBase& used = base(command.bases.at(0));
  std::string lines = setHeading(used, command);
  if (command.verb == Verb::Delete) {
    invoke(library_.erase, used, used.reference(command.name), command.mode);
  } else {
    lines += fmt::format("item={}\nargument={}\n", printable(command.item), printable(command.argument));
    invoke(library_.find, used, used.reference(command.name), command.mode,
           asParameter(used.reference(command.item)).data(), asParameter(findArgumentFor(used, command)).data());
  }
  return lines + statusLines(status_);
}

std::string CallRunner::onBase(const Command& command, const Model* ti) {
  ScriptBase& used = base(command.bases.at(0));
  std::string lines = callHeading(command) + (command.verb == Verb::Control ? "" : baseLine(used)) + modeLine(command);
  if (command.verb == Verb::Lock) {
    invoke(library_.lock, used, lockQualifierFor(used, ti, command), command.mode);
    return lines + statusLines(status_, ThirdHalfword::Alone);
  }
  if (command.verb == Verb::Info) {
    ByteBuffer answer = asParameter();
    invoke(library_.info, used, qualifierFor(used, command), command.mode, answer.data());
    if (status_.halfword(1) == 0) lines += halfwordLines(used, Bytes(answer).first(status_.halfword(2) * kHalfword));
  } else {
    invoke(command.verb == Verb::Control ? library_.control : library_.unlock, used, qualifierFor(used, command),
           command.mode);
  }
  return lines + statusLines(status_);
}

std::string CallRunner::transaction(const Command& command) {
  ScriptBase& first = base(command.bases.at(0));
  void* parameter = first.parameter();
  if (command.verb != Verb::Memo && (command.mode == 3 || command.mode == 4)) {
    ByteBuffer& list = baseLists_[command.bases];
    if (list.empty()) {
      ByteBuffer made = asParameter(ByteBuffer((3 + command.bases.size()) * kHalfword));
      storeHalfword(&made[2 * kHalfword], static_cast<std::int64_t>(command.bases.size()), first.order());
      for (std::size_t index = 0; index < command.bases.size(); ++index) {
        storeHalfword(&made[(3 + index) * kHalfword], base(command.bases[index]).id(), first.order());
      }
      list = std::move(made);
    }
    parameter = list.data();
  } else if (command.bases.size() > 1) {
    throw inputError("a list of bases needs mode 3 or 4");
  }
  const std::map<Verb, const decltype(library_.begin)*> calls{{Verb::Begin, &library_.begin},
                                                              {Verb::End, &library_.end},
                                                              {Verb::Memo, &library_.memo},
                                                              {Verb::DynamicBegin, &library_.dynamicBegin},
                                                              {Verb::DynamicEnd, &library_.dynamicEnd},
                                                              {Verb::DynamicUndo, &library_.dynamicUndo}};
  const std::string text = storedText(command.data);
  // A negative length counts bytes.
  const std::int64_t length = -std::min<std::int64_t>(static_cast<std::int64_t>(text.size()), INT16_MAX);
  status_.order = first.order();
  status_.base = parameter;
  (*calls.at(command.verb))(parameter, asParameter(asBytes(text)).data(), first.halfword(command.mode).data(),
                            status_.bytes.data(), first.halfword(length).data());
  const bool ends = command.verb != Verb::Begin && command.verb != Verb::DynamicBegin;
  if (ends && status_.halfword(1) == 0) baseLists_.erase(command.bases);
  return callHeading(command) + modeLine(command) + statusLines(status_);
}

// DBEXPLAIN prints for itself, and its lines belong in the output with the rest.
std::string CallRunner::explanation() {
  return printedBy([this] { library_.explain(status_.bytes.data()); });
}

std::string CallRunner::errorText() {
  constexpr std::size_t kMessageBytes = 72;
  ByteBuffer message = asParameter();
  std::array<std::uint8_t, kHalfword> length{};
  library_.error(status_.bytes.data(), message.data(), length.data());
  const std::size_t size = std::min<std::size_t>(loadHalfword(length.data(), status_.order), kMessageBytes);
  return fmt::format("text=[{}]\n", shownText(Bytes(message).first(size)));
}

}  // namespace tf::driver
