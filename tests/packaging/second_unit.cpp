// A definition in a header that lacks `inline` would now be in the program twice, and fail to link.
#include <mcsfb/mcsfb.hpp>
