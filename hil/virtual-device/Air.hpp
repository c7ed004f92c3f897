// The air that virtual devices share: a mapped file with one port for each device, holding what it transmits.
#pragma once

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <chrono>
#include <complex>
#include <cstdint>
#include <cstring>
#include <fcntl.h>
#include <stdexcept>
#include <string>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

using Sample = std::complex<float>;

// True time in seconds, on the clock that all processes of a host share.
inline double trueTime()
{
    return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

struct Port
{
    static constexpr int64_t blockSize = 256;
    static constexpr int64_t maxBlocks = 4096;

    // Transmitted sample n is on the air at epoch + n / rate, around centre, all in true units. A rate of 0 is silence.
    std::atomic<double> epoch, rate, centre;

    // Faults to inject, which any process may set.
    std::atomic<double> unpluggedUntil, overflowSeconds, underflowSeconds;
    std::atomic<int64_t> unplugs;

    // One more than the number of the block that each part of the ring holds, so that silence needs no writing.
    std::atomic<int64_t> held[maxBlocks];

    // Only as much of the ring is used as the rate needs, since all that is touched counts as each process's memory.
    std::atomic<int64_t> usedBlocks;
    Sample ring[blockSize * maxBlocks];

    int64_t inUse() const { return std::clamp<int64_t>(usedBlocks, 1, maxBlocks); }

    void silence()
    {
        rate = 0;
        for (auto &block : held) block = 0;
    }

    void start(double newEpoch, double newRate, double seconds)
    {
        silence();
        usedBlocks = std::min(maxBlocks, int64_t(newRate * seconds) / blockSize + 2);
        epoch = newEpoch;
        rate = newRate;
    }

    void put(int64_t first, const Sample *samples, int64_t count)
    {
        const int64_t blocks = inUse(), size = blocks * blockSize;
        for (int64_t n = first; n < first + count;)
        {
            const int64_t block = n / blockSize, length = std::min(first + count, (block + 1) * blockSize) - n;
            if (held[block % blocks] != block + 1) std::fill_n(ring + block % blocks * blockSize, blockSize, Sample());
            std::copy_n(samples + (n - first), length, ring + n % size);
            held[block % blocks] = block + 1;
            n += length;
        }
    }

    // Returns whether anything was sent.
    bool get(int64_t first, Sample *samples, int64_t count) const
    {
        const int64_t blocks = inUse(), size = blocks * blockSize;
        bool any = false;
        std::fill_n(samples, count, Sample());
        for (int64_t n = std::max<int64_t>(first, 0); n < first + count;)
        {
            const int64_t block = n / blockSize, length = std::min(first + count, (block + 1) * blockSize) - n;
            if (held[block % blocks] == block + 1)
            {
                std::copy_n(ring + n % size, length, samples + (n - first));
                any = true;
            }
            n += length;
        }
        return any;
    }
};

class Air
{
public:
    static constexpr int ports = 4;

    explicit Air(const std::string &path) : file(open(path.c_str(), O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0600))
    {
        struct stat status;
        if (file < 0 || fstat(file, &status) != 0) fail(path + ": " + std::strerror(errno));
        if (status.st_size != 0 && status.st_size != sizeof(Layout)) fail(path + " is not an air file of this version");
        if (ftruncate(file, sizeof(Layout)) != 0) fail(path + ": " + std::strerror(errno));
        void *memory = mmap(nullptr, sizeof(Layout), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
        if (memory == MAP_FAILED) fail(path + ": " + std::strerror(errno));
        layout = static_cast<Layout *>(memory);
    }

    Air(const Air &) = delete;
    Air &operator=(const Air &) = delete;

    ~Air()
    {
        munmap(layout, sizeof(Layout));
        close(file);
    }

    Port &operator[](int index) const { return layout->port[index]; }

    // Takes a port until this object, or its process, ends.
    bool claim(int index) const
    {
        struct flock lock = {};
        lock.l_type = F_WRLCK;
        lock.l_start = index;
        lock.l_len = 1;
        return fcntl(file, F_OFD_SETLK, &lock) == 0;
    }

private:
    struct Layout
    {
        Port port[ports];
    };

    [[noreturn]] void fail(const std::string &message) const
    {
        if (file >= 0) close(file);
        throw std::runtime_error(message);
    }

    const int file;
    Layout *layout = nullptr;
};
