// Catch2 2 has its main function in its header. With Catch2 3 this file is not used.
#define CATCH_CONFIG_MAIN
#include <catch2/catch.hpp>
