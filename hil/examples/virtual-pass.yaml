# An overhead pass on two virtual SDRs, from rise to set, with no late burst allowed. It takes 13 minutes.
name: Virtual devices, whole pass
payload:
  radio: driver=vdesat_virtual,module=../virtual-device/bin/libVdeSatVirtual.so,rate=192000,ppm=0.8
ship:
  radio: driver=vdesat_virtual,module=../virtual-device/bin/libVdeSatVirtual.so,rate=192000,ppm=-1.5
pass: {elements: norsat-2.tle, start: 2026-08-22T02:08:00Z, lat: 72.0, lon: 20.0}
plan:
  - {test: board}
  - {test: recovery, fault: overflow, station: ship, for: 1s}
  - {test: recovery, fault: unplug, station: payload, for: 3s}
  - {test: turnaround}
  - {test: error_rate, link: 32}
  - {test: error_rate, link: 21, bursts: 100}
  - {test: soak, down: 20kB, up: 10kB}
  - {test: error_rate, link: 34}
