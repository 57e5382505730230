#include <iostream>

#include "core/cli/program.h"
#include "core/target/logon.h"

int main(int argc, char** argv) {
  tf::Program program(
      {"otencrypt",
       "Prints a password in the form that -u and -p take: its letters shifted back by five.\n"
       "This protects nothing. Prefer OT_PASSWORD, PGPASSWORD or a password file, which hold plain passwords.",
       "otencrypt MUSIC"},
      argc, argv);
  std::string text;
  bool decrypt = false;
  program.options().optionalArgument("PASSWORD", "Without it, a line of standard input", text);
  program.options().flag("-d,--decrypt", "Shift the other way", decrypt);
  return program.run([&] {
    if (text.empty() && std::getline(std::cin, text) && text.ends_with('\r')) text.pop_back();
    if (text.empty()) throw tf::usageError("give a password, as an argument or on standard input");
    program.addText((decrypt ? tf::undisguise(text).reveal() : tf::disguise(tf::Secret(text))) + "\n");
    return tf::ExitCode::Done;
  });
}
