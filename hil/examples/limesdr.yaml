# UNTRIED ON HARDWARE. Two LimeSDR-USB boards, each TX1_1 joined to the other's RX1_L through at least 40 dB.
#   vdesat hil run hil/examples/limesdr.yaml --out out --transmit
# Put in your serial numbers. On a LimeSDR Mini use rx_antenna=LNAW and tx_antenna=BAND2.
name: Two LimeSDRs
payload:
  radio: driver=lime,serial=PAYLOAD_SERIAL,rate=1e6,tx_antenna=BAND1,rx_antenna=LNAL,tx_gain=35,rx_gain=30,stream.latency=0
ship:
  radio: driver=lime,serial=SHIP_SERIAL,rate=1e6,tx_antenna=BAND1,rx_antenna=LNAL,tx_gain=35,rx_gain=30,stream.latency=0
pass: {elements: norsat-2.tle, start: 2026-08-22T00:36:00Z, lat: 72.0, lon: 20.0}
# USB delays the reading of the device's clock. Take the mean that the report shows out with tx_delay_us.
limits: {slot_timing_us: 1000}
plan:
  - {test: board}
  - {test: transfer, down: 20kB, up: 10kB}
  - {test: turnaround}
  - {test: error_rate, link: 32}
  - {test: error_rate, link: 21, bursts: 200}
