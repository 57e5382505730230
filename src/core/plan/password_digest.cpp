#include "core/plan/password_digest.h"

#include <sodium.h>

#include <new>

#include "core/base/error.h"

namespace tf {
namespace {

void startSodium() {
  if (sodium_init() < 0) throw outputError("cannot start libsodium, which hashes the class passwords");
}

ByteBuffer hmac(Bytes key, Bytes message) {
  crypto_auth_hmacsha256_state state;
  crypto_auth_hmacsha256_init(&state, key.data(), key.size());
  crypto_auth_hmacsha256_update(&state, message.data(), message.size());
  ByteBuffer code(crypto_auth_hmacsha256_BYTES);
  crypto_auth_hmacsha256_final(&state, code.data());
  return code;
}

std::string base64(Bytes bytes) {
  std::string text(sodium_base64_encoded_len(bytes.size(), sodium_base64_VARIANT_ORIGINAL), '\0');
  return sodium_bin2base64(text.data(), text.size(), bytes.data(), bytes.size(), sodium_base64_VARIANT_ORIGINAL);
}

}  // namespace

// RFC 5802. libpq computes this only on an open connection, and libsodium has no PBKDF2.
std::string scramVerifier(const Secret& password) {
  constexpr int kIterations = 4096;
  const ByteBuffer salt = newSalt();
  ByteBuffer round = salt;
  round.insert(round.end(), {0, 0, 0, 1});
  ByteBuffer salted(crypto_auth_hmacsha256_BYTES);
  for (int i = 0; i < kIterations; ++i) {
    round = hmac(asBytes(password.reveal()), round);
    for (std::size_t at = 0; at < salted.size(); ++at) salted[at] ^= round[at];
  }
  const ByteBuffer clientKey = hmac(salted, asBytes("Client Key"));
  ByteBuffer storedKey(crypto_hash_sha256_BYTES);
  crypto_hash_sha256(storedKey.data(), clientKey.data(), clientKey.size());
  return fmt::format("SCRAM-SHA-256${}:{}${}:{}", kIterations, base64(salt), base64(storedKey),
                     base64(hmac(salted, asBytes("Server Key"))));
}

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

ByteBuffer StretchedPassword::digestOfNumber(std::uint8_t number) const {
  ByteBuffer digest(crypto_generichash_BYTES);
  crypto_generichash(digest.data(), digest.size(), &number, 1, key_.data(), key_.size());
  return digest;
}

}  // namespace tf
