// Puts an unbroken stream on the air, slowed if need be to a rate that any receiver can take without aliasing.
#pragma once

#include "Air.hpp"

#include <cmath>
#include <vector>

class Radiator
{
public:
    // Sample 0 leaves at the true time epoch.
    void start(Port &newPort, double epoch, double rate)
    {
        port = &newPort;
        for (factor = 1; rate / factor > fastest;) factor *= 2;
        weights.resize(factor > 1 ? 2 * reach * factor + 1 : 1);
        for (size_t tap = 0; tap < weights.size(); tap++)
        {
            // A sinc under a Blackman window.
            const double x = M_PI * (double(tap) - double(weights.size() / 2)) / factor, w = x / reach;
            weights[tap] = float((x == 0 ? 1 : std::sin(x) / x) * (0.42 + 0.5 * std::cos(w) + 0.08 * std::cos(2 * w)) / factor);
        }
        pending.assign(weights.size() - 1, Sample());
        port->start(epoch, rate / factor, keptSeconds);
    }

    // The place and the length are multiples of a buffer, which is a power of two.
    void send(int64_t first, const std::vector<Sample> &samples)
    {
        pending.insert(pending.end(), samples.begin(), samples.end());
        if (std::any_of(pending.begin(), pending.end(), [](Sample sample) { return sample != Sample(); }))
        {
            slowed.assign(samples.size() / factor, Sample());
            for (size_t tap = 0; tap < weights.size(); tap++)
            {
                for (size_t i = 0; i < slowed.size(); i++) slowed[i] += pending[i * factor + tap] * weights[tap];
            }
            port->put(first / factor - (factor > 1 ? reach : 0), slowed.data(), slowed.size());
        }
        pending.erase(pending.begin(), pending.begin() + samples.size());
    }

private:
    static constexpr double fastest = 1.1e6, keptSeconds = 1;
    static constexpr int reach = 6;

    Port *port = nullptr;
    int factor = 1;
    std::vector<float> weights;
    std::vector<Sample> pending, slowed;
};
