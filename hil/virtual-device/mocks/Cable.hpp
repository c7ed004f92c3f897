// What the mocks of the vendors' libraries share: the air that VDESAT_MOCK_AIR names, and a wait on its clock.
#pragma once

#include "../Air.hpp"

#include <cstdlib>
#include <thread>

inline const Air &cable()
{
    const char *path = std::getenv("VDESAT_MOCK_AIR");
    static const Air air(path ? path : "");
    return air;
}

inline void sleepUntil(double time) { std::this_thread::sleep_for(std::chrono::duration<double>(time - trueTime())); }

// A call that only has to succeed.
#define SUCCEEDS(name) int name() { return 0; }
