# UNTRIED ON HARDWARE. A HackRF cannot turn round within a slot, so each station pairs one with an RTL-SDR.
# Join each HackRF to the other station's RTL-SDR through at least 50 dB.
#   vdesat hil run hil/examples/hackrf.yaml --out out --transmit
# It has no timestamps, so samples are counted: `vdesat hil check --transmit` gives tx_delay_us and correct_ppm. At 4 MS/s three
# buffers and libhackrf's own four queue 229 ms, so bursts are prepared 299 ms ahead.
name: HackRFs with RTL-SDRs
payload:
  radio: >-
    driver=hackrf,serial=PAYLOAD_SERIAL,direction=tx,rate=4e6,stream.buffers=3,tx_gain=20,correct_ppm=0,tx_delay_us=0;
    driver=rtlsdr,serial=00000001,direction=rx,rate=1024000,stream.bufflen=16384,rx_gain=20,correct_ppm=0
ship:
  radio: >-
    driver=hackrf,serial=SHIP_SERIAL,direction=tx,rate=4e6,stream.buffers=3,tx_gain=20,correct_ppm=0,tx_delay_us=0;
    driver=rtlsdr,serial=00000002,direction=rx,rate=1024000,stream.bufflen=16384,rx_gain=20,correct_ppm=0
pass: {elements: norsat-2.tle, start: 2026-08-22T00:36:00Z, lat: 72.0, lon: 20.0}
limits: {slot_timing_us: 2000}
plan:
  - {test: board}
  - {test: transfer, down: 20kB, up: 10kB}
  - {test: turnaround}
  - {test: error_rate, link: 32}
  - {test: error_rate, link: 21, bursts: 200}
