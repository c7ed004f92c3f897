# yaml-language-server: $schema=../scenario.schema.json
# More traffic in both directions than one pass can carry. Compare half and full duplex with:
#   vdesat sim sweep --example duplex --vary satellites.duplex --values half,full
name: Half against full duplex
start: 2026-08-22T00:34:00Z
duration: 13min
fidelity: link
satellites:
  - {id: 1, elements: norsat-2.tle, duplex: half}
ships:
  - {count: 8, area: {south: 71, north: 76, west: 20, east: 40}}
traffic:
  - {to: each, size: 20kB, every: 2min, until: 8min}
  - {from: each, size: 40kB, every: 2min, until: 8min}
