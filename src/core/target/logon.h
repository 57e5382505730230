// Logons as the manual's programs take them.
#pragma once

#include <string>

#include "core/base/secret.h"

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

// A URL's last setting of a kind is the one that counts. An empty value adds nothing.
void addUrlSetting(std::string& url, std::string_view setting, std::string_view value);
// The target's address with this logon in it, if the engine has users.
std::string withLogon(std::string address, const Logon& logon);

// Removes the password from a URL, and returns it decoded. Throws a usage error if a secret would stay in the address.
Secret takePassword(std::string& address);

}  // namespace tf
