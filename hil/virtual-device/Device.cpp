// A SoapySDR device whose antenna is a shared file. It runs in real time, and is as awkward as hardware: it rounds rates and
// frequencies, moves at most an MTU a call, has a crystal of its own, and reports transmit faults only through the stream status.
// With a personality it also has the buffers, clock and faults of one real radio's module.
#include "Arguments.hpp"
#include "Mixer.hpp"
#include "Personality.hpp"
#include "Queues.hpp"
#include "Radiator.hpp"

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Registry.hpp>
#include <SoapySDR/Time.hpp>
#include <deque>
#include <mutex>
#include <thread>
#include <utility>

namespace
{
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
        ways(Personality::named(args.count("personality") ? args.at("personality") : "")),
        timed(flag(args, "timed", ways.hasClock())),
        loopback(flag(args, "loopback", false)),
        delay(number(args, "delay_us", 0, 0, 100e3) / 1e6),
        crystal(1 + number(args, "ppm", 0, -200, 200) / 1e6),
        noiseDb(number(args, "noise_dbfs_hz", -130, -300, 0)),
        index(choosePort(args)),
        port(air[index]),
        unplugs(port.unplugs),
        mixer(index + 1)
    {
        const size_t mtu = size_t(number(args, "mtu", 1020, 16, 1 << 16));
        tx.mtu = ways.txBuffer ? ways.txBuffer : mtu;
        rx.mtu = ways.rxBuffer ? ways.rxBuffer : mtu;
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
    size_t getNumChannels(int direction) const override { return control || (is(Personality::RtlSdr) && direction == SOAPY_SDR_TX) ? 0 : 1; }
    bool getFullDuplex(int, size_t) const override { return !is(Personality::HackRf); }
    std::vector<std::string> getStreamFormats(int, size_t) const override { return {SOAPY_SDR_CF32}; }
    bool hasHardwareTime(const std::string &what) const override { return timed && what.empty(); }

    long long getHardwareTime(const std::string &) const override
    {
        if (unplugged()) throw std::runtime_error("the virtual device is unplugged");

        // Lime gives the start of the last packet received, and RTL-SDR the bytes received.
        const int64_t buffered = std::max<int64_t>(now(rx) - rx.start, 0) / rx.mtu * rx.mtu;
        if (is(Personality::Lime)) return SoapySDR::ticksToTimeNs(rx.active ? rx.start + buffered - int64_t(rx.mtu) : 0, rx.rate);
        if (is(Personality::RtlSdr)) return SoapySDR::ticksToTimeNs(rx.active ? 2 * buffered : 0, rx.rate);
        return (long long)(deviceTime() * 1e9);
    }

    SoapySDR::Range getGainRange(int direction, size_t) const override { return {gain(side[direction]).min, gain(side[direction]).max}; }
    void setGain(int direction, size_t, double db) override { side[direction].gainDb = db; }
    double getGain(int direction, size_t) const override { return side[direction].gainDb; }

    SoapySDR::RangeList getSampleRateRange(int, size_t) const override { return {{ways.minRate, ways.maxRate}}; }
    double getSampleRate(int direction, size_t) const override { return side[direction].rate; }

    void setSampleRate(int direction, size_t, double rate) override
    {
        number("rate", std::to_string(rate), ways.minRate, ways.maxRate);
        side[direction].rate = is(Personality::Ideal) ? masterClock / std::round(masterClock / rate) : std::round(rate);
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

    SoapySDR::Stream *setupStream(int direction, const std::string &format, const std::vector<size_t> &, const Kwargs &args) override
    {
        if (format != SOAPY_SDR_CF32 || control) throw std::runtime_error("the virtual device streams CF32 only");
        side[direction].isSetUp = true;
        if (is(Personality::HackRf)) hackRf.buffers = int64_t(number(args, "buffers", 15, 1, 100));
        if (is(Personality::RtlSdr)) rx.mtu = size_t(number(args, "bufflen", 2 * rx.mtu, 512, 1 << 20)) / 2;

        // Pluto's buffer is the power of two that comes at most 60 times a second.
        if (is(Personality::Pluto)) rx.mtu = size_t(std::exp2(std::ceil(std::log2(rx.rate / 60))));
        return reinterpret_cast<SoapySDR::Stream *>(&side[direction]);
    }

    void closeStream(SoapySDR::Stream *) override {}
    size_t getStreamMTU(SoapySDR::Stream *stream) const override { return reinterpret_cast<Side *>(stream)->mtu; }

    int activateStream(SoapySDR::Stream *stream, int flags, long long, size_t count) override
    {
        if (flags != 0 || count != 0) return SOAPY_SDR_NOT_SUPPORTED;
        Side &own = *reinterpret_cast<Side *>(stream);

        // Lime calibrates both directions when the first starts. One that is tuned later is left with a large spike.
        if (is(Personality::Lime) && !tx.active && !rx.active && rx.isSetUp && rx.centre == 0) spike = {0.3f, 0.2f};
        own.next = own.start = now(own) / alignment * alignment;
        own.active = true;
        if (&own != &tx) return 0;
        hackRf.start = tx.start;
        if (is(Personality::HackRf) || is(Personality::Pluto)) radiator.start(port, epoch + delay, tx.rate * crystal);
        else port.start(epoch + delay, tx.rate * crystal, is(Personality::Ideal) ? receiveQueue + timedQueue : 1);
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
        if (unplugged() && ways.readsAnyLength()) return SOAPY_SDR_STREAM_ERROR;
        if (unplugged())
        {
            sleepFor(timeoutUs / 1e6);
            return SOAPY_SDR_TIMEOUT;
        }

        const size_t used = ways.readsAnyLength() ? 0 : size_t(rx.next - rx.start) % rx.mtu;
        if (used == 0 && overflow()) return SOAPY_SDR_OVERFLOW;
        const size_t count = std::min(wanted, rx.mtu - used);
        const int64_t needed = rx.next + (ways.readsAnyLength() ? count : rx.mtu - used);
        if (!waitFor(rx, needed + filterDelay, timeoutUs)) return SOAPY_SDR_TIMEOUT;
        auto *samples = static_cast<Sample *>(buffers[0]);
        const double rate = rx.rate * crystal;
        mixer.background(samples, count, float(std::sqrt(std::pow(10, noiseDb / 10) * rate)), spike);
        for (int other = 0; other < Air::ports; other++)
        {
            if (other != index || loopback) mixer.add(air[other], samples, count, epoch + rx.next / rate, rate, rx.centre * crystal, amplitude(rx));
        }

        if (ways.bits > 0) convert(samples, count, ways.bits);
        if (timed)
        {
            // SoapyRTLSDR 0.3.3 stamps a buffer with the bytes before it, and counts samples within it.
            flags = SOAPY_SDR_HAS_TIME;
            timeNs = SoapySDR::ticksToTimeNs(is(Personality::RtlSdr) ? 2 * (rx.next - rx.start) - int64_t(used) : rx.next.load(), rx.rate);
        }
        rx.next += count;
        return int(count);
    }

    int writeStream(SoapySDR::Stream *, const void *const *buffers, size_t offered, int &flags, long long timeNs, long timeoutUs) override
    {
        const auto *samples = static_cast<const Sample *>(buffers[0]);
        if (is(Personality::Pluto)) return writePluto(samples, offered);
        if (unplugged()) return SOAPY_SDR_STREAM_ERROR;
        if (is(Personality::HackRf)) return writeHackRf(samples, offered, timeoutUs);
        const bool hasTime = timed && (flags & SOAPY_SDR_HAS_TIME) != 0;
        const size_t count = std::min(offered, tx.mtu);
        int64_t first = hasTime ? SoapySDR::timeNsToTicks(timeNs, tx.rate) : std::max(tx.next.load(), now(tx));
        if (!waitFor(tx, first + count - int64_t((timed ? timedQueue : untimedQueue) * tx.rate), timeoutUs)) return SOAPY_SDR_TIMEOUT;

        const double starved = port.underflowSeconds.exchange(0);
        if (starved > 0) starvedUntil = first + int64_t(starved * tx.rate);
        if (starved > 0 || (!hasTime && inBurst && first > tx.next)) report(SOAPY_SDR_UNDERFLOW);
        if (hasTime && first < now(tx)) report(SOAPY_SDR_TIME_ERROR);
        else if (first >= starvedUntil)
        {
            scaled.clear();
            stage(samples, count);
            port.put(first, scaled.data(), count);
        }

        tx.next = first + count;
        inBurst = count < offered || (flags & SOAPY_SDR_END_BURST) == 0;
        idleSince = trueTime();
        if (!inBurst && !is(Personality::Lime)) report(0);
        flags = 0;
        return int(count);
    }

    int readStreamStatus(SoapySDR::Stream *stream, size_t &channels, int &flags, long long &, long timeoutUs) override
    {
        const bool receives = reinterpret_cast<Side *>(stream) == &rx;
        if (receives && is(Personality::Lime)) return overflowed.exchange(false) ? SOAPY_SDR_OVERFLOW : SOAPY_SDR_TIMEOUT;
        if (receives || is(Personality::Pluto)) return SOAPY_SDR_NOT_SUPPORTED;
        if (is(Personality::HackRf)) return hackRf.starve(now(tx)) || std::exchange(hackRfStarved, false) ? SOAPY_SDR_UNDERFLOW : SOAPY_SDR_TIMEOUT;
        if (is(Personality::Lime) && tx.active && trueTime() - idleSince > limeIdle)
        {
            idleSince = trueTime();
            return SOAPY_SDR_UNDERFLOW;
        }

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
        size_t mtu = 0;
        int64_t start = 0;
        bool isSetUp = false;
        std::atomic<double> centre{0};
        std::atomic<int64_t> next{0};
        std::atomic<bool> active{false};
    };

    static constexpr double masterClock = 40e6, tuningStep = masterClock / (1 << 20);

    // Seconds of samples that the device holds. Together they fit in a port's ring at the highest rate.
    static constexpr double receiveQueue = 0.25, timedQueue = 0.25, untimedQueue = 0.12;

    // The mixer looks this many samples ahead.
    static constexpr int64_t filterDelay = 12;

    // A stream starts where a faster one can be slowed.
    static constexpr int64_t alignment = 8;

    // Lime's transmit thread counts an underflow whenever it has waited this long for samples.
    static constexpr double limeIdle = 0.1;

    // SoapyPlutoSDR returns this log level for a failed write.
    static constexpr int plutoFailure = 3;

    bool is(Personality::Kind kind) const { return ways.kind == kind; }

    // Loses what the device could not keep, and returns whether the read is to say so.
    bool overflow()
    {
        const double lost = port.overflowSeconds.exchange(0);
        const double kept = ways.rxBuffers ? double(ways.rxBuffers * rx.mtu) : receiveQueue * rx.rate;
        if (!rx.active || (lost == 0 && now(rx) - rx.next <= kept)) return false;
        const int64_t unit = ways.readsAnyLength() ? 1 : rx.mtu;
        rx.next += (now(rx) + int64_t(lost * rx.rate) - rx.next + unit - 1) / unit * unit;
        overflowed = is(Personality::Lime);
        return !is(Personality::Lime) && !is(Personality::Pluto);
    }

    // Adds to the samples that wait to be sent, and returns how many fit.
    size_t stage(const Sample *samples, size_t offered)
    {
        const size_t from = scaled.size(), count = std::min(offered, tx.mtu - from);
        scaled.insert(scaled.end(), samples, samples + count);
        if (ways.bits > 0) convert(&scaled[from], count, ways.bits);
        const float factor = amplitude(tx);
        for (size_t i = from; i < scaled.size(); i++)
            scaled[i] = factor * Sample(std::clamp(scaled[i].real(), -1.f, 1.f), std::clamp(scaled[i].imag(), -1.f, 1.f));
        return count;
    }

    int writePluto(const Sample *samples, size_t offered)
    {
        const size_t count = stage(samples, offered);
        if (scaled.size() < tx.mtu) return int(count);
        const bool fails = unplugged() || port.underflowSeconds.exchange(0) > 0;
        if (!fails) radiator.send(pluto.hand(now(tx)), scaled);
        scaled.clear();
        waitFor(tx, pluto.freeAt(), 1'000'000);
        return fails ? plutoFailure : int(count);
    }

    int writeHackRf(const Sample *samples, size_t offered, long timeoutUs)
    {
        sleepFor(port.underflowSeconds.exchange(0));
        if (scaled.empty() && !waitFor(tx, hackRf.freeAt(), timeoutUs)) return SOAPY_SDR_TIMEOUT;
        const size_t count = stage(samples, offered);
        if (scaled.size() < tx.mtu) return int(count);
        hackRfStarved |= hackRf.starve(now(tx));
        radiator.send(hackRf.hand(), scaled);
        scaled.clear();
        return int(count);
    }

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

    const Personality::Gain &gain(const Side &own) const { return &own == &tx ? ways.txGain : ways.rxGain; }
    float amplitude(const Side &own) const { return float(std::pow(10, (own.gainDb - gain(own).unity) / 20)); }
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
    const bool control;
    const Personality ways;
    const bool timed, loopback;
    const double delay, crystal, noiseDb;
    const int index;
    Port &port;
    const int64_t unplugs;
    Mixer mixer;
    const double epoch = trueTime();
    Side side[2];
    Side &tx = side[SOAPY_SDR_TX], &rx = side[SOAPY_SDR_RX];
    std::atomic<bool> inBurst{false}, overflowed{false};
    std::atomic<double> idleSince{epoch};
    Sample spike{0.002f, -0.001f};
    Radiator radiator;
    PlutoQueue pluto;
    HackRfQueue hackRf;
    bool hackRfStarved = false;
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
