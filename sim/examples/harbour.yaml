# yaml-language-server: $schema=../scenario.schema.json
# A hundred and fifty ships in one harbour each send a short message at once. They share a delay and a Doppler shift, so the
# satellite can part only three or four in a window of the RAC, against thirty or more from the open sea.
name: A crowded harbour
start: 2026-08-22T00:36:00Z
duration: 4min
fidelity: link
satellites:
  - {id: 1, elements: norsat-2.tle}
ships:
  - {count: 150, area: {south: 69.64, north: 69.66, west: 18.95, east: 19.0}}
traffic:
  - {from: each, size: 1, kind: short}
