// The part of librtlsdr that SoapyRTLSDR calls, with one dongle that hears port 0 of the air. Its crystal runs 20 ppm fast.
#include "../Mixer.hpp"
#include "Cable.hpp"

namespace
{
constexpr double crystal = 1 + 20e-6;
constexpr int tunerR820T = 5;
std::atomic<uint32_t> centre, rate;
std::atomic<bool> cancelled;
}

extern "C"
{
uint32_t rtlsdr_get_device_count() { return 1; }
const char *rtlsdr_get_device_name(uint32_t) { return "Mock"; }
int rtlsdr_get_tuner_type(void *) { return tunerR820T; }
uint32_t rtlsdr_get_center_freq(void *) { return centre; }
uint32_t rtlsdr_get_sample_rate(void *) { return rate; }
int rtlsdr_set_center_freq(void *, uint32_t hz) { return centre = hz, 0; }
int rtlsdr_set_sample_rate(void *, uint32_t hz) { return rate = hz, 0; }
int rtlsdr_open(void **device, uint32_t) { return *device = &centre, 0; }
int rtlsdr_reset_buffer(void *) { return cancelled = false, 0; }
int rtlsdr_cancel_async(void *) { return cancelled = true, 0; }

int rtlsdr_get_device_usb_strings(uint32_t, char *maker, char *product, char *serial)
{
    for (char *text : {maker, product, serial}) std::strcpy(text, "00000001");
    return 0;
}

int rtlsdr_get_tuner_gains(void *, int *tenthsOfDb)
{
    if (tenthsOfDb) tenthsOfDb[0] = 0, tenthsOfDb[1] = 496;
    return 2;
}

int rtlsdr_read_async(void *, void (*deliver)(unsigned char *, uint32_t, void *), void *context, uint32_t, uint32_t bytes)
{
    Mixer mixer(1);
    std::vector<Sample> samples(bytes / 2);
    std::vector<unsigned char> buffer(bytes);
    const double trueRate = rate * crystal, length = samples.size() / trueRate;
    for (double start = trueTime(); !cancelled; start += length)
    {
        // The air is written 98 ms ahead or more, so the work is done just early and the buffer comes on time.
        sleepUntil(start + length - 0.04);
        mixer.background(samples.data(), samples.size(), 0.01f, {});
        mixer.add(cable()[0], samples.data(), samples.size(), start, trueRate, centre * crystal, 1);
        const auto *values = reinterpret_cast<const float *>(samples.data());
        for (size_t i = 0; i < bytes; i++) buffer[i] = (unsigned char)std::clamp(values[i] * 128 + 128, 0.f, 255.f);
        sleepUntil(start + length);
        deliver(buffer.data(), bytes, context);
    }
    return 0;
}

SUCCEEDS(rtlsdr_close)
SUCCEEDS(rtlsdr_get_freq_correction)
SUCCEEDS(rtlsdr_get_index_by_serial)
SUCCEEDS(rtlsdr_get_tuner_gain)
SUCCEEDS(rtlsdr_set_agc_mode)
SUCCEEDS(rtlsdr_set_bias_tee)
SUCCEEDS(rtlsdr_set_direct_sampling)
SUCCEEDS(rtlsdr_set_freq_correction)
SUCCEEDS(rtlsdr_set_offset_tuning)
SUCCEEDS(rtlsdr_set_testmode)
SUCCEEDS(rtlsdr_set_tuner_bandwidth)
SUCCEEDS(rtlsdr_set_tuner_gain)
SUCCEEDS(rtlsdr_set_tuner_gain_mode)
SUCCEEDS(rtlsdr_set_tuner_if_gain)
}
