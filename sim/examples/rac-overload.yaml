# yaml-language-server: $schema=../scenario.schema.json
# Two thousand ships all ask for a channel as the satellite rises. Their requests pile up in the RAC, and the ASC, which must
# acknowledge every transfer, limits how many one pass serves.
name: RAC overload
start: 2026-08-22T00:34:00Z
duration: 13min
fidelity: link
satellites:
  - {id: 1, elements: norsat-2.tle}
ships:
  - {count: 2000, area: {south: 71, north: 75, west: 20, east: 35}}
traffic:
  - {from: each, size: 200, name: position.bin}
