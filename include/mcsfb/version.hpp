// The library's version. The build reads it from here.
#pragma once

#define MCSFB_VERSION_MAJOR 0
#define MCSFB_VERSION_MINOR 3
#define MCSFB_VERSION_PATCH 0
