# yaml-language-server: $schema=scenario.schema.json
# A scenario for `vdesat sim`. It runs as it is; take the # from a line to use it. Paths count from this file's folder.
version: 1
start: 2026-08-22T00:00:00Z
duration: 6h
seed: 1            # the same seed gives the same result
fidelity: link     # fast; `waveform` sends samples through the real modem

satellites:
  - walker: {satellites: 2, planes: 2, inclination_deg: 97.8, altitude_km: 600, pattern: star}
    duplex: half   # or full
    antenna: yagi  # or isoflux
    # link_23: true   # lets ships send on the optional Link 23
    # feeder: {rate: 14.4kbit/s, delay: 0.7s}   # without it the feeder link has no limits
  # - {id: 10, elements: catalogue.tle, satellite: [NORSAT 2, 25544]}   # TLE or OMM; `satellite: all` takes every one

# A ship or fleet with "enrolled: true" shares a key with the gateway, and its files are sealed.
ships:
  - {mmsi: 257000001, lat: 72.0, lon: 20.0, course_deg: 45, speed_kn: 12}
  - {count: 50, area: {south: 60, north: 80, west: -20, east: 50}}
  # - {csv: fleet.csv}   # columns mmsi, lat, lon

traffic:
  - {to: 257000001, text: Hello from the shore, name: hello.txt}
  - {to: all, size: 500, every: 2h, priority: 10}     # recurring
  - {to: random, size: 5kB, count: 100}               # at random times
  - {from: each, size: 1kB, at: 1h}                   # to the shore; add `to` for another ship
  # - {to: 257000001, file: chart.png, at: 30min, expires: 2h}

# channel:
#   fading: rice               # or none
#   ship_noise_dbm_hz: -161
#   scintillation: 0.3         # the index S4
#   ais_interval: 10s          # each of a ship's own AIS reports blanks a slot
#   impairments: [{kind: spur, level_db: 30, offset_hz: 3100}]    # at waveform fidelity

# Without ground stations the feeder link is always up.
# ground_stations:
#   - {name: Svalbard, lat: 78.2, lon: 15.4, min_elevation_deg: 5}

# boards:
#   - {file: board.yaml, at: 1h}   # `vdesat sbb new` writes one

# interference:
#   - {lat: 69.6, lon: 19.0, eirp_dbw: 14, channel: 1226, duty: 0.2}

# faults:
#   - {kind: feeder_outage, satellite: 1, at: 1h, duration: 30min}
#   - {kind: burst_loss, fraction: 0.2, at: 3h, duration: 1h}
