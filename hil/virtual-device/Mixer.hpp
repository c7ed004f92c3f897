// What a receiver hears: the other ports, moved to its own clock and frequency, with noise and a spike at 0 Hz.
#pragma once

#include "Air.hpp"

#include <cmath>
#include <random>
#include <vector>

// Rounds and clips as a converter of so many bits does.
inline void convert(Sample *samples, size_t count, int bits)
{
    const float scale = float(1 << (bits - 1));
    auto *values = reinterpret_cast<float *>(samples);
    for (size_t i = 0; i < 2 * count; i++)
        values[i] = (float(int(std::min(std::max(values[i] * scale + scale + 0.5f, 0.f), 2 * scale - 1))) - scale) / scale;
}

class Mixer
{
public:
    explicit Mixer(unsigned seed) : random(seed), noise(1 << 16), kernel((phases + 1) * taps)
    {
        std::normal_distribution<float> normal(0, std::sqrt(0.5f));
        for (auto &sample : noise) sample = {normal(random), normal(random)};
        for (int phase = 0; phase <= phases; phase++)
        {
            for (int tap = 0; tap < taps; tap++)
            {
                // A sinc under a Blackman window, flat to 0.37 of the transmitter's rate.
                const double x = M_PI * (tap - (taps / 2 - 1) - double(phase) / phases), w = x / (taps / 2);
                kernel[phase * taps + tap] = float((x == 0 ? 1 : std::sin(x) / x) * (0.42 + 0.5 * std::cos(w) + 0.08 * std::cos(2 * w)));
            }
        }
    }

    void background(Sample *samples, size_t count, float noiseRms, Sample spike)
    {
        for (size_t i = 0; i < count; i++) samples[i] = spike + noiseRms * noise[random() >> 8 & 0xffff];
    }

    // Adds a port to samples whose first is taken at the true time start. There is no filter against aliasing, so a transmitter
    // should not run faster than its receivers.
    void add(const Port &port, Sample *samples, size_t count, double start, double rate, double centre, float gain)
    {
        const double sentRate = port.rate, shift = port.centre - centre;
        if (sentRate == 0 || std::abs(shift) > (rate + sentRate) / 4) return;
        const double position = (start - port.epoch) * sentRate, step = sentRate / rate;
        const int64_t first = int64_t(std::floor(position)) - (taps / 2 - 1);
        sent.resize(size_t(count * step) + taps + 2);
        if (!port.get(first, sent.data(), sent.size())) return;

        std::complex<double> turn = std::polar<double>(gain, 2 * M_PI * std::fmod(shift * (start - port.epoch), 1));
        const std::complex<double> advance = std::polar(1.0, 2 * M_PI * shift / rate);
        const double fraction = position - std::floor(position);
        for (size_t i = 0; i < count; i++, turn *= advance)
        {
            const double at = fraction + i * step;
            const Sample *from = &sent[size_t(at)];
            const float *weights = &kernel[size_t((at - size_t(at)) * phases + 0.5) * taps];
            Sample sums[4] = {};
            for (int tap = 0; tap < taps; tap++) sums[tap % 4] += from[tap] * weights[tap];
            samples[i] += (sums[0] + sums[1] + sums[2] + sums[3]) * Sample(turn);
        }
    }

private:
    static constexpr int taps = 24, phases = 2048;

    std::minstd_rand random;
    std::vector<Sample> noise, sent;
    std::vector<float> kernel;
};
