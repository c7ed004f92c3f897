# yaml-language-server: $schema=../scenario.schema.json
# Two satellites cross the same ships a minute and a half apart, on the same channels. Ships tell their signalling apart by its
# spreading, but data bursts that meet are lost.
name: Overlapping satellites
start: 2026-08-22T00:34:00Z
duration: 16min
satellites:
  - {id: 1, elements: norsat-2.tle}
  - id: 2
    walker: {satellites: 1, planes: 1, inclination_deg: 97.4, altitude_km: 520, node_deg: 15, anomaly_deg: 84}
ships:
  - {mmsi: 257000001, lat: 72.0, lon: 20.0}
  - {mmsi: 257000002, lat: 75.5, lon: 28.0}
  - {mmsi: 257000003, lat: 68.0, lon: 5.0}
traffic:
  - {to: each, size: 30kB}
  - {from: each, size: 10kB}
