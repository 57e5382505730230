// Reaching the server of a postgresql:// URL as another user.
#pragma once

#include <string>
#include <string_view>

#include "base/secret.h"

namespace tf {

// The same URL, with this logon in place of any that it has.
Secret withLogon(const Secret& url, std::string_view user, const Secret& password);

// True if the server takes connections, whether or not it takes the URL's logon.
bool serverAnswers(const Secret& url);

}  // namespace tf
