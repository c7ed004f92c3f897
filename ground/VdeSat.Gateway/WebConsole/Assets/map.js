import { get, maySend } from './api.js';
import { chart } from './chart.js';
import { count, mmsi, position, ship } from './format.js';
import { card, facts, field, fill, h, heading, link, live, notice, select, table } from './ui.js';

const mostListed = 15;
const views = [['north', 'Arctic'], ['world', 'World'], ['south', 'Antarctic']];
const keys = [['satellite', 'Satellite, track and footprint'], ['station', 'Ground station'], ['ship', 'Ship'], ['waiting', 'Messages wait'], ['silenced', 'Silenced, or keep-out']];

const waiting = row => row.waiting > 0 && link(`#/messages?to=${mmsi(row.mmsi)}`, count(row.waiting));

const shipTable = (rows, whenEmpty) =>
  table(rows.slice(0, mostListed), { Ship: row => ship(row.mmsi, row.name), Waiting: waiting, Position: row => position(row.lat, row.lon) }, whenEmpty);

/** The ships that the gateway knows in a circle. An empty one is often a latitude and a longitude that have changed places. */
export function shipsInside(readArea) {
  const inCircle = (lat, lon, radiusKm) => get('map/ships', { area: `${lat},${lon},${radiusKm}` });
  const load = async () => {
    const area = readArea();
    if (!area) {
      return {};
    }
    const rows = await inCircle(area.lat, area.lon, area.radius_km);
    const swapped = rows.length === 0 && Math.abs(area.lon) <= 90 ? await inCircle(area.lon, area.lat, area.radius_km) : [];
    return { total: rows.length, rows: rows.slice(0, mostListed), swapped: swapped.length };
  };
  const draw = ({ total, rows, swapped }) => {
    if (total === 0) {
      return notice('warn', 'No ship is known in this area.', swapped > 0 && ` With latitude and longitude swapped, it would hold ${count(swapped)}.`);
    }
    return rows && [notice('good', `Ships known in this area: ${count(total)}.`), shipTable(rows)];
  };
  return live(load, draw, 15000);
}

/** The fields of a circle. They are read as one only when all are valid. */
export function areaFields(query) {
  const number = (name, min, max) => h('input', { name, type: 'number', step: 'any', required: true, min, max, value: query.get(name) });
  const inputs = [number('lat', -90, 90), number('lon', -180, 180), number('radius', 1, 20000)];
  return {
    fields: ['Latitude', 'Longitude', 'Radius, km'].map((label, index) => field(label, inputs[index])),
    read: () => inputs.every(input => input.value !== '' && input.validity.valid)
      ? { lat: +inputs[0].value, lon: +inputs[1].value, radius_km: +inputs[2].value }
      : null,
    write: area => [area.lat, area.lon, area.radius_km].forEach((value, index) => inputs[index].value = value),
  };
}

export function map(_, query) {
  const area = areaFields(query);
  const inside = shipsInside(area.read);
  const sendLink = h('a.button.primary', { hidden: true }, 'Send to this area');
  const chosen = h('div');
  const drawButton = h('button', { type: 'button', ariaPressed: 'false', onclick: () => setDrawing(drawButton.ariaPressed === 'false') }, 'Draw an area');
  const setDrawing = isDrawing => {
    drawButton.ariaPressed = String(isDrawing);
    picture.set({ isDrawing });
  };
  const showArea = isFinished => {
    const circle = area.read();
    picture.set({ area: circle });
    sendLink.hidden = !circle || !maySend();
    sendLink.href = circle ? `#/send?lat=${circle.lat}&lon=${circle.lon}&radius=${circle.radius_km}` : '#/send';
    if (isFinished) {
      setDrawing(false);
      inside.update();
    }
  };
  const picture = chart({
    onArea: (circle, isFinished) => {
      if (circle) {
        area.write(circle);
      }
      showArea(isFinished);
    },
    onShip: row => fill(chosen, row && facts([
      ['Ship', `${row.name ?? 'No name'} (${mmsi(row.mmsi)})`],
      ['Position', position(row.lat, row.lon)],
      ['Waiting', waiting(row) || 'Nothing'],
      ['', maySend() && link(`#/send?to=${mmsi(row.mmsi)}`, 'Send to it')],
    ])),
  });
  showArea(false);

  let land;
  const loadSatellites = async () => {
    if (!land) {
      picture.set({ land: land = await get('map/land') });
    }
    picture.set({ satellites: await get('map/satellites') });
    return {};
  };
  const loadShips = async () => {
    const ships = await get('map/ships');
    picture.set({ ships });
    return { total: ships.length, rows: ships.filter(row => row.waiting > 0).sort((a, b) => b.waiting - a.waiting).slice(0, mostListed) };
  };
  const zoomButton = (text, label, factor) => h('button', { type: 'button', ariaLabel: label, onclick: () => picture.zoom(factor) }, text);
  return [
    heading('Map', 'Drag to move it, and click a ship to see what waits for it.', h('div.actions', {},
      select({ ariaLabel: 'View', onchange: event => picture.project(event.target.value) }, views),
      zoomButton('+', 'Zoom in', 1.5), zoomButton('−', 'Zoom out', 1 / 1.5), drawButton)),
    card(null, [
      picture.canvas,
      h('p.legend', {}, keys.map(([name, text]) => h(`span.${name}-key`, {}, text)), 'Land: Natural Earth'),
      chosen,
      live(loadSatellites, () => null),
    ]),
    h('div.columns', {},
      card('Area', h('div.stack', {}, h('div.fields', { oninput: () => showArea(true) }, area.fields), inside), sendLink),
      card('Ships with messages waiting', live(loadShips, ({ total, rows }) => [
        shipTable(rows, 'Nothing waits for a ship on the map.'),
        h('p.hint', {}, `Ships with a position: ${count(total)}.`),
      ], 10000))),
  ];
}
