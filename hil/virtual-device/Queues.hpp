// When the buffers of a transmitter without a clock leave, and when their writer may go on. All times are counts of samples.
#pragma once

#include <algorithm>
#include <cstdint>

// The kernel keeps four buffers. The writer fills one, and waits after handing it over until another is free.
struct PlutoQueue
{
    static constexpr int64_t size = 4096, buffers = 4;
    int64_t end = 0;

    int64_t hand(int64_t now)
    {
        end = std::max(end, now) + size;
        return end - size;
    }

    int64_t freeAt() const { return end - (buffers - 1) * size; }
};

// libhackrf keeps four transfers on their way, from the start of the stream. It refills each as it ends from the module's own
// buffers, or with zeros if there are none. The writer waits for one of those buffers before filling it.
struct HackRfQueue
{
    static constexpr int64_t size = 131072, transfers = 4;
    int64_t buffers = 15, start = 0, next = transfers;

    int64_t filledAt(int64_t transfer) const { return start + (transfer - transfers + 1) * size; }
    int64_t freeAt() const { return filledAt(next - buffers); }

    // Returns whether any transfer has had to take zeros.
    bool starve(int64_t now)
    {
        const int64_t before = next;
        while (filledAt(next) < now) next++;
        return next != before;
    }

    int64_t hand() { return start + next++ * size; }
};
