# yaml-language-server: $schema=../scenario.schema.json
# Six polar satellites serve 100,000 ships for a day, with 200,000 messages. It is the simulator's test of scale, and a long run.
name: A day of the world's fleet
start: 2026-08-22T00:00:00Z
duration: 24h
fidelity: link
satellites:
  - walker: {satellites: 6, planes: 3, phasing: 1, pattern: star, inclination_deg: 97.8, altitude_km: 600}
ships:
  - {count: 20000, area: {south: 55, north: 82}, speed_kn: 12}
  - {count: 80000, area: {south: -60, north: 55}, speed_kn: 14}
traffic:
  - {to: random, size: 300, count: 120000, name: forecast.bin}
  - {from: random, size: 300, count: 80000, name: report.bin}
