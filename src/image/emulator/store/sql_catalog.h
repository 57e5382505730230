#pragma once

#include "image/emulator/store/sql_base.h"
