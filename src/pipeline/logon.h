// Logons as the manual's programs take them.
#pragma once

#include <string>

#include "base/secret.h"

namespace tf {

// The manual's "encryption" shifts letters back by five. It protects nothing.
std::string disguise(const Secret& password);
Secret undisguise(std::string_view disguised);

struct Logon {
  std::string user;
  Secret password;

  // From -u: USER, or USER/PASSWORD with the password disguised. Throws a usage error.
  static Logon parse(std::string_view text);
};

// Removes the password from a URL, and returns it with its percent signs decoded.
Secret takePassword(std::string& url);

}  // namespace tf
