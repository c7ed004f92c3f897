// Reads the arguments of a device or a stream.
#pragma once

#include <SoapySDR/Types.hpp>
#include <cstdlib>
#include <stdexcept>
#include <string>

using SoapySDR::Kwargs;

inline double number(const std::string &key, const std::string &text, double min, double max)
{
    char *end = nullptr;
    const double value = std::strtod(text.c_str(), &end);
    if (text.empty() || *end != 0 || !(value >= min && value <= max))
        throw std::runtime_error(key + " must be a number from " + std::to_string(int(min)) + " to " + std::to_string(int(max)));
    return value;
}

inline double number(const Kwargs &args, const std::string &key, double otherwise, double min, double max)
{
    return args.count(key) ? number(key, args.at(key), min, max) : otherwise;
}

inline bool flag(const Kwargs &args, const std::string &key, bool otherwise)
{
    if (args.count(key) && args.at(key) != "true" && args.at(key) != "false") throw std::runtime_error(key + " is true or false");
    return args.count(key) ? args.at(key) == "true" : otherwise;
}
