#include "relational/password_digest.h"

#include <sodium.h>

#include <new>

#include "base/error.h"

namespace tf {
namespace {

void startSodium() {
  if (sodium_init() < 0) throw outputError("cannot start libsodium, which hashes the class passwords");
}

}  // namespace

ByteBuffer newSalt() {
  startSodium();
  ByteBuffer salt(crypto_pwhash_SALTBYTES);
  randombytes_buf(salt.data(), salt.size());
  return salt;
}

StretchedPassword::StretchedPassword(const Secret& password, Bytes salt) : key_(crypto_generichash_KEYBYTES) {
  constexpr unsigned kPasses = 2;
  constexpr std::size_t kMemoryBytes = std::size_t{8} << 20;
  startSodium();
  if (salt.size() != crypto_pwhash_SALTBYTES) throw inputError("a stored password's salt has the wrong length");
  if (crypto_pwhash(key_.data(), key_.size(), password.reveal().data(), password.reveal().size(), salt.data(), kPasses,
                    kMemoryBytes, crypto_pwhash_ALG_ARGON2ID13) != 0) {
    throw std::bad_alloc();
  }
}

ByteBuffer StretchedPassword::digestFor(UserClass user) const {
  const std::uint8_t number = raw(user);
  ByteBuffer digest(crypto_generichash_BYTES);
  crypto_generichash(digest.data(), digest.size(), &number, 1, key_.data(), key_.size());
  return digest;
}

}  // namespace tf
