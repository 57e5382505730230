// Salted digests of class passwords.
#pragma once

#include <string_view>

#include "core/base/bytes.h"
#include "core/base/numbers.h"
#include "core/base/secret.h"

namespace tf {

// Argon2id with 2 passes over 8 MiB, then BLAKE2b of the class number under that key. A database has one salt, so
// that finding a password's class costs one slow hash and not 63.
inline constexpr std::string_view kPasswordScheme = "argon2id-2-8m-blake2b";

ByteBuffer newSalt();

// What PostgreSQL stores for a password: giving it this keeps the password itself out of scripts and server logs.
// The password must be ASCII, since the server would normalise any other.
std::string scramVerifier(const Secret& password);

class StretchedPassword {
 public:
  // `salt` came from newSalt().
  StretchedPassword(const Secret& password, Bytes salt);
  // `user` is the source's one-byte number for a class of users.
  [[nodiscard]] ByteBuffer digestFor(Enumeration auto user) const { return digestOfNumber(raw(user)); }

 private:
  [[nodiscard]] ByteBuffer digestOfNumber(std::uint8_t number) const;

  ByteBuffer key_;
};

}  // namespace tf
