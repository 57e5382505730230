// Tells a server that is down from one that refuses a logon.
#pragma once

#include "core/base/secret.h"

namespace tf {

// True if the URL's server takes connections, whether or not it takes the URL's logon.
bool serverAnswers(const Secret& url);

}  // namespace tf
