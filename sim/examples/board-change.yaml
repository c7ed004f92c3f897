# yaml-language-server: $schema=../scenario.schema.json
# A new bulletin board takes over in mid-pass, while files are on their way in both directions.
name: Board change in mid-pass
start: 2026-08-22T00:34:00Z
duration: 13min
satellites:
  - {id: 1, elements: norsat-2.tle}
ships:
  - {mmsi: 257000001, lat: 72.0, lon: 20.0}
  - {mmsi: 257000002, lat: 75.5, lon: 28.0}
boards:
  - {file: long-channels.board.yaml, at: 5min}
traffic:
  - {to: 257000001, file: ice-chart.png, at: 4min}
  - {from: 257000002, size: 80kB, at: 4min30s}
