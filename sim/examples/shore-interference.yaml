# yaml-language-server: $schema=../scenario.schema.json
# A made-up shore station sends on both channels of pair A in 15% of the slots. It jams the ships near it, and the satellite.
name: Interference from the shore
start: 2026-08-22T00:35:00Z
duration: 10min
fidelity: link
satellites:
  - {id: 1, elements: norsat-2.tle}
ships:
  - {count: 6, area: {south: 71.2, north: 71.5, west: 25, east: 26.5}}
interference:
  - {lat: 71.0, lon: 25.8, eirp_dbw: 14, channel: 2226, duty: 0.15}
  - {lat: 71.0, lon: 25.8, eirp_dbw: 14, channel: 1226, duty: 0.15}
traffic:
  - {to: each, size: 20kB, every: 2min}
  - {from: each, size: 20kB, every: 2min}
