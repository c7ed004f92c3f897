# yaml-language-server: $schema=../scenario.schema.json
# Six polar satellites serve 5,000 ships for a day, with 20,000 messages.
name: A day of a constellation
start: 2026-08-22T00:00:00Z
duration: 24h
fidelity: link
satellites:
  - walker: {satellites: 6, planes: 3, phasing: 1, pattern: star, inclination_deg: 97.8, altitude_km: 600}
ships:
  - {count: 2500, area: {south: 55, north: 82}, speed_kn: 12}
  - {count: 2500, area: {south: -60, north: 55}, speed_kn: 14}
traffic:
  - {to: random, size: 2kB, count: 11996, name: forecast.bin}
  - {from: random, size: 1kB, count: 8000, name: report.bin}
  - {to: all, file: gale-warning.txt, every: 6h, priority: 10, expires: 6h, area: {lat: 74, lon: 30, radius_km: 800}}
