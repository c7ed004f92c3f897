# UNTRIED ON HARDWARE. The downlink alone: a USRP sends, through at least 50 dB, to a ship that only listens on an RTL-SDR.
#   vdesat hil run hil/examples/rtlsdr.yaml --out out --transmit
# Give the dongle's crystal error as correct_ppm. Its default buffer holds 128 ms, and bufflen cuts that to 8.
# To listen with no transmitter at all: vdesat decode --radio driver=rtlsdr
name: Receive-only RTL-SDR
payload:
  radio: driver=uhd,type=b200,direction=tx,rate=1e6,tx_antenna=TX/RX,tx_gain=50
ship:
  radio: driver=rtlsdr,direction=rx,rate=1024000,stream.bufflen=16384,rx_gain=20,correct_ppm=0
pass: {elements: norsat-2.tle, start: 2026-08-22T00:36:00Z, lat: 72.0, lon: 20.0}
limits: {slot_timing_us: 2000}
plan:
  - {test: board}
  - {test: error_rate, link: 32}
  - {test: error_rate, link: 34}
