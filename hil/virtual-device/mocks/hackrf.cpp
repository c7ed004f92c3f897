// The part of libhackrf that SoapyHackRF calls, with one board that transmits on port 0 of the air. As the library does, it keeps
// four transfers on their way, and asks for the next when one has ended.
#include "../Radiator.hpp"
#include "Cable.hpp"

namespace
{
struct Transfer
{
    void *device;
    int8_t *buffer;
    int bufferBytes, validBytes;
    void *rxContext, *txContext;
};

struct DeviceList
{
    void *serials, *boards, *indexes;
    int count;
};

constexpr int transfers = 4, transferSamples = 131072;
double rate;
std::atomic<bool> streaming;
std::thread sender;

void transmit(int (*fill)(Transfer *), void *context, double epoch)
{
    Radiator radiator;
    radiator.start(cable()[0], epoch, rate);
    std::vector<int8_t> bytes(2 * transferSamples);
    std::vector<Sample> samples(transferSamples);
    Transfer transfer{&rate, bytes.data(), int(bytes.size()), int(bytes.size()), nullptr, context};
    for (int64_t next = transfers; streaming; next++)
    {
        sleepUntil(epoch + (next - transfers + 1) * transferSamples / rate);
        fill(&transfer);
        for (size_t i = 0; i < samples.size(); i++) samples[i] = Sample(bytes[2 * i], bytes[2 * i + 1]) / 128.f;
        radiator.send(next * transferSamples, samples);
    }
}
}

extern "C"
{
DeviceList *hackrf_device_list() { return new DeviceList{nullptr, nullptr, nullptr, 1}; }
void hackrf_device_list_free(DeviceList *list) { delete list; }
int hackrf_device_list_open(void *, int, void **device) { return *device = &rate, 0; }
int hackrf_open_by_serial(const char *, void **device) { return *device = &rate, 0; }
const char *hackrf_board_id_name(int) { return "Mock"; }
const char *hackrf_error_name(int) { return "error"; }
int hackrf_version_string_read(void *, char *version, uint8_t) { return std::strcpy(version, "mock"), 0; }
int hackrf_board_partid_serialno_read(void *, uint32_t *words) { return std::fill_n(words, 6, 1), 0; }
int hackrf_set_freq(void *, uint64_t hz) { return cable()[0].centre = double(hz), 0; }
int hackrf_set_sample_rate(void *, double hz) { return rate = hz, 0; }
int hackrf_is_streaming(void *) { return streaming; }

int hackrf_start_tx(void *, int (*fill)(Transfer *), void *context)
{
    streaming = true;
    sender = std::thread(transmit, fill, context, trueTime());
    return 0;
}

int hackrf_stop_tx(void *)
{
    if (streaming.exchange(false)) sender.join();
    return 0;
}

SUCCEEDS(hackrf_board_id_read)
SUCCEEDS(hackrf_close)
SUCCEEDS(hackrf_compute_baseband_filter_bw)
SUCCEEDS(hackrf_compute_baseband_filter_bw_round_down_lt)
SUCCEEDS(hackrf_exit)
SUCCEEDS(hackrf_init)
SUCCEEDS(hackrf_set_amp_enable)
SUCCEEDS(hackrf_set_antenna_enable)
SUCCEEDS(hackrf_set_baseband_filter_bandwidth)
SUCCEEDS(hackrf_set_lna_gain)
SUCCEEDS(hackrf_set_txvga_gain)
SUCCEEDS(hackrf_set_vga_gain)
SUCCEEDS(hackrf_si5351c_read)
SUCCEEDS(hackrf_start_rx)
SUCCEEDS(hackrf_stop_rx)
}
