// The ways of each real radio's SoapySDR module, as its source shows them. The default is an ideal radio.
#pragma once

#include <SoapySDR/Types.hpp>
#include <stdexcept>
#include <string>

struct Personality
{
    enum Kind { Ideal, Uhd, Lime, Pluto, HackRf, RtlSdr };

    // A range of gains, and the gain at which the cable of the example rig has no loss.
    struct Gain
    {
        double min, max, unity;
    };

    Kind kind;
    double minRate, maxRate;
    int bits;
    Gain txGain, rxGain;

    // Samples in a packet or buffer each way, and how many received ones are kept for a slow reader. Zero is left to the device.
    size_t txBuffer, rxBuffer, rxBuffers;

    static Personality named(const std::string &name)
    {
        if (name.empty()) return {Ideal, 100e3, 2e6, 0, {-60, 0, 0}, {-60, 0, 0}, 0, 0, 0};
        if (name == "uhd") return {Uhd, 100e3, 2e6, 12, {0, 89.75, 55}, {0, 76, 35}, 2040, 2040, 0};
        if (name == "lime") return {Lime, 100e3, 2e6, 12, {-12, 64, 35}, {-12, 61, 30}, 1020, 1020, 0};
        if (name == "plutosdr") return {Pluto, 100e3, 2e6, 12, {0, 89, 60}, {0, 73, 30}, 4096, 0, 4};
        if (name == "hackrf") return {HackRf, 1e6, 8e6, 8, {0, 61, 20}, {0, 116, 58}, 131072, 131072, 15};
        if (name == "rtlsdr") return {RtlSdr, 225001, 2.4e6, 8, {0, 0, 0}, {0, 49.6, 20}, 0, 131072, 15};
        throw std::runtime_error("the virtual device imitates uhd, lime, plutosdr, hackrf and rtlsdr, but not " + name);
    }

    bool hasClock() const { return kind != Pluto && kind != HackRf; }

    // The others hand over a buffer only once it is full, however little of it is asked for.
    bool readsAnyLength() const { return kind == Ideal || kind == Uhd || kind == Lime; }
};
