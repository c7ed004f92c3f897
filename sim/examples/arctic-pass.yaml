# yaml-language-server: $schema=../scenario.schema.json
# NorSat-2 passes over three ships in the Barents Sea. The ships and their files are made up.
name: Arctic pass
start: 2026-08-22T00:34:00Z
duration: 13min
seed: 1
fidelity: waveform
satellites:
  - {id: 1, elements: norsat-2.tle, duplex: half}
ships:
  - {mmsi: 257000001, lat: 72.0, lon: 20.0}
  - {mmsi: 257000002, lat: 75.5, lon: 28.0}
  - {mmsi: 257000003, lat: 72.5, lon: 36.0}
channel:
  scintillation: 0.4   # an active polar ionosphere, so that some fragments are lost and sent again
traffic:
  - {to: 257000001, file: ice-chart.png}
  - {to: all, file: gale-warning.txt}
  - {from: 257000002, file: noon-report.txt}
