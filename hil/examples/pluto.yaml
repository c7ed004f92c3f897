# UNTRIED ON HARDWARE. Two ADALM-Plutos, each TX joined to the other's RX through at least 30 dB.
#   vdesat hil run hil/examples/pluto.yaml --out out --transmit
# A Pluto reaches 157 MHz only when set up as an AD9364. Its module also looks for Plutos on the local network.
# It has no timestamps, so samples are counted: `vdesat hil check --transmit` measures the delay for tx_delay_us.
# Its crystal may be 25 ppm off, which is 4 kHz: give the error as correct_ppm.
name: Two Plutos
payload:
  radio: driver=plutosdr,uri=usb:1.2.5,rate=600000,tx_gain=60,rx_gain=30,correct_ppm=0,tx_delay_us=0,rx_delay_us=0
ship:
  radio: driver=plutosdr,uri=usb:1.3.5,rate=600000,tx_gain=60,rx_gain=30,correct_ppm=0,tx_delay_us=0,rx_delay_us=0
pass: {elements: norsat-2.tle, start: 2026-08-22T00:36:00Z, lat: 72.0, lon: 20.0}
limits: {slot_timing_us: 2000}
plan:
  - {test: board}
  - {test: transfer, down: 20kB, up: 10kB}
  - {test: turnaround}
  - {test: error_rate, link: 32}
  - {test: error_rate, link: 21, bursts: 200}
