// A SoapySDR device whose antenna is a shared file. It runs in real time, and is as awkward as hardware: it rounds rates and
// frequencies, moves at most an MTU a call, has a crystal of its own, and reports transmit faults only through the stream status.
#include "Mixer.hpp"

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Registry.hpp>
#include <SoapySDR/Time.hpp>
#include <deque>
#include <mutex>
#include <thread>

namespace
{
using SoapySDR::Kwargs;

double number(const std::string &key, const std::string &text, double min, double max)
{
    char *end = nullptr;
    const double value = std::strtod(text.c_str(), &end);
    if (text.empty() || *end != 0 || !(value >= min && value <= max))
        throw std::runtime_error(key + " must be a number from " + std::to_string(int(min)) + " to " + std::to_string(int(max)));
    return value;
}

double number(const Kwargs &args, const std::string &key, double otherwise, double min, double max)
{
    return args.count(key) ? number(key, args.at(key), min, max) : otherwise;
}

bool flag(const Kwargs &args, const std::string &key, bool otherwise)
{
    if (args.count(key) && args.at(key) != "true" && args.at(key) != "false") throw std::runtime_error(key + " is true or false");
    return args.count(key) ? args.at(key) == "true" : otherwise;
}

std::string airPath(const Kwargs &args)
{
    return args.count("air") ? args.at("air") : "/dev/shm/vdesat-air-" + std::to_string(getuid());
}

void sleepFor(double seconds) { std::this_thread::sleep_for(std::chrono::duration<double>(seconds)); }

class VirtualDevice : public SoapySDR::Device
{
public:
    explicit VirtualDevice(const Kwargs &args) :
        air(airPath(args)),
        control(flag(args, "control", false)),
        timed(flag(args, "timed", true)),
        crystal(1 + number(args, "ppm", 0, -200, 200) / 1e6),
        mtu(size_t(number(args, "mtu", 1020, 16, 1 << 16))),
        noiseDb(number(args, "noise_dbfs_hz", -130, -300, 0)),
        index(choosePort(args)),
        port(air[index]),
        unplugs(port.unplugs),
        mixer(index + 1)
    {
        if (control) return;
        if (trueTime() < port.unpluggedUntil) throw std::runtime_error("the virtual device is unplugged");
        port.silence();
    }

    ~VirtualDevice() override
    {
        if (!control) port.rate = 0;
    }

    std::string getDriverKey() const override { return "vdesat_virtual"; }
    std::string getHardwareKey() const override { return "vdesat_virtual"; }
    size_t getNumChannels(int) const override { return control ? 0 : 1; }
    bool getFullDuplex(int, size_t) const override { return true; }
    std::vector<std::string> getStreamFormats(int, size_t) const override { return {SOAPY_SDR_CF32}; }
    bool hasHardwareTime(const std::string &what) const override { return timed && what.empty(); }

    long long getHardwareTime(const std::string &) const override
    {
        if (unplugged()) throw std::runtime_error("the virtual device is unplugged");
        return (long long)(deviceTime() * 1e9);
    }

    SoapySDR::Range getGainRange(int, size_t) const override { return {-60, 0}; }
    void setGain(int direction, size_t, double db) override { side[direction].gainDb = db; }
    double getGain(int direction, size_t) const override { return side[direction].gainDb; }

    SoapySDR::RangeList getSampleRateRange(int, size_t) const override { return {{100e3, 2e6}}; }
    double getSampleRate(int direction, size_t) const override { return side[direction].rate; }

    void setSampleRate(int direction, size_t, double rate) override
    {
        if (!(rate >= 100e3 && rate <= 2e6)) throw std::runtime_error("the virtual device runs at 100 kS/s to 2 MS/s");
        side[direction].rate = masterClock / std::round(masterClock / rate);
    }

    double getFrequency(int direction, size_t) const override { return side[direction].centre; }

    void setFrequency(int direction, size_t, double hz, const Kwargs &) override
    {
        side[direction].centre = std::round(hz / tuningStep) * tuningStep;
        if (direction == SOAPY_SDR_TX) port.centre = side[direction].centre * crystal;
    }

    // Each value is a time in seconds.
    void writeSetting(const std::string &key, const std::string &value) override
    {
        const double seconds = number(key, value, 0, 3600);
        if (key == "overflow") port.overflowSeconds = seconds;
        else if (key == "underflow") port.underflowSeconds = seconds;
        else if (key == "unplug")
        {
            port.unpluggedUntil = trueTime() + seconds;
            port.unplugs++;
            port.rate = 0;
        }
        else throw std::runtime_error("the settings are overflow, underflow and unplug");
    }

    SoapySDR::Stream *setupStream(int direction, const std::string &format, const std::vector<size_t> &, const Kwargs &) override
    {
        if (format != SOAPY_SDR_CF32 || control) throw std::runtime_error("the virtual device streams CF32 only");
        return reinterpret_cast<SoapySDR::Stream *>(&side[direction]);
    }

    void closeStream(SoapySDR::Stream *) override {}
    size_t getStreamMTU(SoapySDR::Stream *) const override { return mtu; }

    int activateStream(SoapySDR::Stream *stream, int flags, long long, size_t count) override
    {
        if (flags != 0 || count != 0) return SOAPY_SDR_NOT_SUPPORTED;
        Side &own = *reinterpret_cast<Side *>(stream);
        own.next = now(own);
        own.active = true;
        if (&own == &tx) port.start(epoch, tx.rate * crystal, receiveQueue + timedQueue);
        return 0;
    }

    int deactivateStream(SoapySDR::Stream *stream, int, long long) override
    {
        reinterpret_cast<Side *>(stream)->active = false;
        return 0;
    }

    int readStream(SoapySDR::Stream *, void *const *buffers, size_t wanted, int &flags, long long &timeNs, long timeoutUs) override
    {
        flags = 0;
        if (unplugged()) return SOAPY_SDR_STREAM_ERROR;
        const double lost = port.overflowSeconds.exchange(0);
        if (rx.active && (lost > 0 || now(rx) - rx.next > receiveQueue * rx.rate))
        {
            rx.next = now(rx) + int64_t(lost * rx.rate);
            return SOAPY_SDR_OVERFLOW;
        }

        const size_t count = std::min(wanted, mtu);
        if (!waitFor(rx, rx.next + count + filterDelay, timeoutUs)) return SOAPY_SDR_TIMEOUT;
        auto *samples = static_cast<Sample *>(buffers[0]);
        const double rate = rx.rate * crystal;
        mixer.background(samples, count, float(std::sqrt(std::pow(10, noiseDb / 10) * rate)), {0.002f, -0.001f});
        for (int other = 0; other < Air::ports; other++)
        {
            if (other != index) mixer.add(air[other], samples, count, epoch + rx.next / rate, rate, rx.centre * crystal, amplitude(rx));
        }

        if (timed)
        {
            flags = SOAPY_SDR_HAS_TIME;
            timeNs = SoapySDR::ticksToTimeNs(rx.next, rx.rate);
        }
        rx.next += count;
        return int(count);
    }

    int writeStream(SoapySDR::Stream *, const void *const *buffers, size_t offered, int &flags, long long timeNs, long timeoutUs) override
    {
        if (unplugged()) return SOAPY_SDR_STREAM_ERROR;
        const bool hasTime = timed && (flags & SOAPY_SDR_HAS_TIME) != 0;
        const size_t count = std::min(offered, mtu);
        int64_t first = hasTime ? SoapySDR::timeNsToTicks(timeNs, tx.rate) : std::max(tx.next.load(), now(tx));
        if (!waitFor(tx, first + count - int64_t((timed ? timedQueue : untimedQueue) * tx.rate), timeoutUs)) return SOAPY_SDR_TIMEOUT;

        const double starved = port.underflowSeconds.exchange(0);
        if (starved > 0) starvedUntil = first + int64_t(starved * tx.rate);
        if (starved > 0 || (!hasTime && inBurst && first > tx.next)) report(SOAPY_SDR_UNDERFLOW);
        if (hasTime && first < now(tx)) report(SOAPY_SDR_TIME_ERROR);
        else if (first >= starvedUntil)
        {
            scaled.assign(static_cast<const Sample *>(buffers[0]), static_cast<const Sample *>(buffers[0]) + count);
            const float gain = amplitude(tx);
            for (auto &sample : scaled) sample = gain * Sample(std::clamp(sample.real(), -1.f, 1.f), std::clamp(sample.imag(), -1.f, 1.f));
            port.put(first, scaled.data(), count);
        }

        tx.next = first + count;
        inBurst = count < offered || (flags & SOAPY_SDR_END_BURST) == 0;
        if (!inBurst) report(0);
        flags = 0;
        return int(count);
    }

    int readStreamStatus(SoapySDR::Stream *stream, size_t &channels, int &flags, long long &, long timeoutUs) override
    {
        if (reinterpret_cast<Side *>(stream) != &tx) return SOAPY_SDR_NOT_SUPPORTED;
        for (const double deadline = trueTime() + timeoutUs / 1e6;; sleepFor(0.001))
        {
            const std::lock_guard<std::mutex> lock(eventMutex);
            if (timed && inBurst && tx.next < now(tx) && inBurst.exchange(false)) events.push_back(SOAPY_SDR_UNDERFLOW);
            if (!events.empty())
            {
                const int event = events.front();
                events.pop_front();
                channels = 1;
                flags = event == 0 ? SOAPY_SDR_END_BURST : 0;
                return event;
            }
            if (trueTime() >= deadline) return SOAPY_SDR_TIMEOUT;
        }
    }

private:
    struct Side
    {
        double rate = 1e6, gainDb = 0;
        std::atomic<double> centre{0};
        std::atomic<int64_t> next{0};
        std::atomic<bool> active{false};
    };

    static constexpr double masterClock = 40e6, tuningStep = masterClock / (1 << 20);

    // Seconds of samples that the device holds. Together they fit in a port's ring at the highest rate.
    static constexpr double receiveQueue = 0.25, timedQueue = 0.25, untimedQueue = 0.12;

    // The mixer looks this many samples ahead.
    static constexpr int64_t filterDelay = 12;

    int choosePort(const Kwargs &args) const
    {
        const int named = int(number(args, "port", -1, 0, Air::ports - 1));
        if (control) return std::max(named, 0);
        for (int candidate = 0; candidate < Air::ports; candidate++)
        {
            if ((named < 0 || named == candidate) && air.claim(candidate)) return candidate;
        }
        throw std::runtime_error("the port is in use by another virtual device");
    }

    static float amplitude(const Side &own) { return float(std::pow(10, own.gainDb / 20)); }
    bool unplugged() const { return port.unplugs != unplugs; }
    double deviceTime() const { return (trueTime() - epoch) * crystal; }
    int64_t now(const Side &own) const { return int64_t(deviceTime() * own.rate); }

    bool waitFor(const Side &own, int64_t count, long timeoutUs) const
    {
        const double wait = own.active ? (count / own.rate - deviceTime()) / crystal : INFINITY;
        if (wait > 0) sleepFor(std::min(wait, timeoutUs / 1e6));
        return wait <= timeoutUs / 1e6;
    }

    void report(int event)
    {
        const std::lock_guard<std::mutex> lock(eventMutex);
        if (events.size() < 1000) events.push_back(event);
    }

    const Air air;
    const bool control, timed;
    const double crystal;
    const size_t mtu;
    const double noiseDb;
    const int index;
    Port &port;
    const int64_t unplugs;
    Mixer mixer;
    const double epoch = trueTime();
    Side side[2];
    Side &tx = side[SOAPY_SDR_TX], &rx = side[SOAPY_SDR_RX];
    std::atomic<bool> inBurst{false};
    int64_t starvedUntil = 0;
    std::vector<Sample> scaled;
    std::mutex eventMutex;
    std::deque<int> events;
};

// It answers only to its name. SoapySDR shares a device between callers whose results are equal, so the arguments are returned.
SoapySDR::KwargsList find(const Kwargs &args)
{
    return args.count("driver") ? SoapySDR::KwargsList{args} : SoapySDR::KwargsList{};
}

SoapySDR::Device *make(const Kwargs &args) { return new VirtualDevice(args); }

const SoapySDR::Registry registry("vdesat_virtual", find, make, SOAPY_SDR_ABI_VERSION);
}
