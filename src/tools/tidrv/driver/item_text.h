// Items as a script gives them and as the output shows them. What is shown reads back as the same bytes.
#pragma once

#include <span>

#include "rootfile/model/model.h"

namespace tf::driver {

// One value for each sub-item, with its backslashes. Throws an input error that names the item.
ByteBuffer storedItem(const Item& item, std::span<const std::string> values);
// The same from one text, in which only a compound item's commas separate values.
ByteBuffer storedArgument(const Item& item, const std::string& text);

// Sub-items are between commas.
std::string shownItem(const Item& item, Bytes stored);
// Roman-8 as UTF-8, with \xNN for a byte that is no printable character.
std::string shownText(Bytes stored);

}  // namespace tf::driver
