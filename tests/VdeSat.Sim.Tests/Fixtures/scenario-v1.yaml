# Format version 1, with every key. Later releases must open this file as it is.
version: 1
name: Every key
start: 2026-08-22T00:34:00Z
duration: 2h
seed: 7
fidelity: link
doppler_precompensation: false
satellites:
  - id: 1
    elements: ../../../sim/examples/norsat-2.tle
    satellite: NORSAT 2
    duplex: full
    pairs: [A, C]
    antenna: isoflux
    power_dbw: -12
    contacts: [{at: 5min, duration: 3min}]
  - id: 10
    walker: {satellites: 4, planes: 2, phasing: 1, inclination_deg: 98, altitude_km: 600, pattern: star, node_deg: 10, anomaly_deg: 20}
ships:
  - {mmsi: 257000001, name: One, lat: 72, lon: 20, course_deg: 45, speed_kn: 12, noise_dbm_hz: -165}
  - {csv: fleet-v1.csv}
  - {count: 2, first_mmsi: 300000001, area: {south: 70, north: 75, west: 10, east: 30}}
traffic:
  - {to: 257000001, file: fleet-v1.csv, name: fleet.csv, priority: 3, expires: 1h, at: 1min}
  - {to: all, text: Gale, kind: short, every: 30min, repeats: 2, area: {lat: 72, lon: 20, radius_km: 500}}
  - {from: random, to: random, size: 1kB, count: 7, until: 1h}
  - {from: each, size: 100}
channel: {fading: none, ship_noise_dbm_hz: -160, satellite_noise_dbm_hz: -170, scintillation: 0.2, ais_interval: 10s}
ground_stations:
  - {name: Svalbard, lat: 78.2, lon: 15.4, min_elevation_deg: 3}
boards:
  - {file: ../../../sim/examples/long-channels.board.yaml, satellite: 1, at: 6min}
interference:
  - {lat: 69.6, lon: 19, eirp_dbw: 10, channel: 1226, bandwidth_khz: 25, duty: 0.1}
faults:
  - {kind: payload_restart, satellite: 1, at: 4min}
  - {kind: ship_off, ship: 257000001, at: 1h, duration: 5min}
  - {kind: burst_loss, fraction: 0.1}
