#pragma once

#define KRYTHERM_VERSION "0.1.0"
