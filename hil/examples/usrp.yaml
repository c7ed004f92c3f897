# UNTRIED ON HARDWARE. Two USRP B200s, each TX/RX port joined to the other's RX2 through at least 40 dB.
#   vdesat hil run hil/examples/usrp.yaml --out out --transmit
# Put in your serial numbers. type=b200 keeps UHD from searching the network.
# With 10 MHz and a pulse per second fed to both, add clock=external,pps=external and lower the timing limit to 50.
name: Two USRPs
payload:
  radio: driver=uhd,type=b200,serial=PAYLOAD_SERIAL,rate=1e6,tx_antenna=TX/RX,rx_antenna=RX2,tx_gain=55,rx_gain=35
ship:
  radio: driver=uhd,type=b200,serial=SHIP_SERIAL,rate=1e6,tx_antenna=TX/RX,rx_antenna=RX2,tx_gain=55,rx_gain=35
pass: {elements: norsat-2.tle, start: 2026-08-22T00:36:00Z, lat: 72.0, lon: 20.0}
# USB delays the reading of the device's clock. Take the mean that the report shows out with tx_delay_us.
limits: {slot_timing_us: 500}
plan:
  - {test: board}
  - {test: transfer, down: 20kB, up: 10kB}
  - {test: turnaround}
  - {test: error_rate, link: 32}
  - {test: error_rate, link: 21, bursts: 200}
