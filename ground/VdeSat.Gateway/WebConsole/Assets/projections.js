// Puts the Earth on a plane. Units are degrees of arc, with y downward.
const rad = Math.PI / 180;
const earthKm = 6371;

const polar = sign => ({
  home: { x: 0, y: 0, span: 90 },
  isPolar: true,
  shows: lat => sign * lat > -20,
  project: (lat, lon) => [(90 - sign * lat) * Math.sin(lon * rad), sign * (90 - sign * lat) * Math.cos(lon * rad)],
  invert: (x, y) => [sign * (90 - Math.min(180, Math.hypot(x, y))), Math.atan2(x, sign * y) / rad],
});

export const projections = {
  north: polar(1),
  south: polar(-1),
  world: {
    home: { x: 0, y: 0, span: 180 },
    shows: () => true,
    project: (lat, lon) => [lon, -lat],
    invert: (x, y) => [Math.max(-90, Math.min(90, -y)), wrap(x)],
  },
};

const wrap = lon => lon - 360 * Math.round(lon / 360);

export function distanceKm([lat1, lon1], [lat2, lon2]) {
  const a = Math.sin((lat2 - lat1) * rad / 2) ** 2 + Math.cos(lat1 * rad) * Math.cos(lat2 * rad) * Math.sin((lon2 - lon1) * rad / 2) ** 2;
  return 2 * earthKm * Math.asin(Math.min(1, Math.sqrt(a)));
}

/** The edge of a circle on the Earth. */
export function circle(lat, lon, radiusKm) {
  const [from, reach] = [Math.max(-89.999, Math.min(89.999, lat)) * rad, radiusKm / earthKm];
  return Array.from({ length: 181 }, (_, step) => {
    const bearing = step * 2 * rad;
    const to = Math.asin(Math.sin(from) * Math.cos(reach) + Math.cos(from) * Math.sin(reach) * Math.cos(bearing));
    const east = Math.atan2(Math.sin(bearing) * Math.sin(reach) * Math.cos(from), Math.cos(reach) - Math.sin(from) * Math.sin(to));
    return [to / rad, lon + east / rad];
  });
}

/** A line through [lat, lon] points. On the world map it is drawn three times side by side, so that it can cross the date line. */
export function trace(projection, points) {
  const path = new Path2D();
  if (projection.isPolar) {
    let isDown = false;
    for (const [lat, lon] of points) {
      if (projection.shows(lat)) {
        path[isDown ? 'lineTo' : 'moveTo'](...projection.project(lat, lon));
      }
      isDown = projection.shows(lat);
    }
    return path;
  }
  let last = points[0][1];
  const line = points.map(([lat, lon]) => [last += wrap(lon - last), -lat]);
  const isRoundPole = Math.abs(last - points[0][1]) > 359 && Math.abs(points[0][0] - points.at(-1)[0]) < 1e-6;
  if (isRoundPole) {
    const edge = Math.sign(line.reduce((sum, [, y]) => sum + y, 0)) * 91;
    line.push([last, edge], [line[0][0], edge]);
  }
  for (const shift of [-360, 0, 360]) {
    line.forEach(([x, y], index) => path[index ? 'lineTo' : 'moveTo'](x + shift, y));
  }
  return path;
}

export function landPath(projection, geoJson) {
  const path = new Path2D();
  const polygons = geoJson.features.flatMap(({ geometry }) => geometry.type === 'Polygon' ? [geometry.coordinates] : geometry.coordinates);
  for (const [ring] of polygons.filter(([outer]) => outer.some(([, lat]) => projection.shows(lat)))) {
    ring.forEach(([lon, lat], index) => path[index ? 'lineTo' : 'moveTo'](...projection.project(lat, lon)));
    path.closePath();
  }
  return path;
}

export function graticule(projection) {
  const path = new Path2D();
  const steps = (count, point) => Array.from({ length: count + 1 }, (_, step) => point(step));
  const add = points => points.filter(([lat]) => projection.shows(lat))
    .forEach(([lat, lon], index) => path[index ? 'lineTo' : 'moveTo'](...projection.project(lat, lon)));
  steps(16, row => add(steps(180, step => [row * 10 - 80, step * 2 - 180])));
  steps(12, column => add(steps(16, step => [step * 10 - 80, column * 30 - 180])));
  return path;
}
