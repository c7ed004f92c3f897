# Two virtual SDRs, joined through shared memory. It takes about 75 s:
#   make -C hil/virtual-device
#   vdesat hil run hil/examples/virtual.yaml --out out
name: Virtual devices, short plan
payload:
  radio: driver=vdesat_virtual,module=../virtual-device/bin/libVdeSatVirtual.so,rate=192000,ppm=0.8
  duplex: half
ship:
  radio: driver=vdesat_virtual,module=../virtual-device/bin/libVdeSatVirtual.so,rate=192000,ppm=-1.5
pass:
  elements: norsat-2.tle
  start: 2026-08-22T00:38:00Z
  lat: 72.0
  lon: 20.0
warm_up: 15s
plan:
  - {test: board}
  - {test: transfer, down: 2kB, up: 1kB}
  - {test: turnaround, turns: 10, max_loss_percent: 20}
  - {test: error_rate, link: 21, bursts: 25, max_loss_percent: 20}
