import { call, get, isOperator, session, url } from './api.js';
import { ago, at, badge, count, position, sentence, size, span, when } from './format.js';
import { safety } from './safety.js';
import { action, card, download, facts, field, form, h, heading, link, live, select, table } from './ui.js';

const feeder = satellite => badge(satellite.connected ? 'connected' : 'no contact');

function transmitter({ telemetry, silenced_by: silencedBy }) {
  const silent = telemetry && telemetry.silence !== 'none';
  return [
    telemetry && (silent ? badge('silent', `Silent: ${telemetry.silence.replaceAll('_', ' ')}`) : badge('on air')),
    silencedBy && h('small', {}, ` ${silencedBy} ordered silence`),
  ];
}

const interference = ({ telemetry }) => telemetry.interference.length === 0
  ? 'None reported'
  : telemetry.interference.map(({ carrier_hz: carrierHz, text }) => h('div', {}, `${(carrierHz / 1e6).toFixed(4)} MHz: ${text}`));

const store = ({ telemetry }) => telemetry && [size(telemetry.store_used_bytes), ' of ', size(telemetry.store_capacity_bytes)];

export const satelliteTable = rows => table(rows, {
  Satellite: satellite => [link(`#/satellites/${satellite.id}`, satellite.name), h('small', {}, `ID ${satellite.id}`)],
  'Feeder link': feeder,
  Transmitter: transmitter,
  'Last heard': satellite => ago(satellite.last_heard_at) ?? 'Never',
  'On board': satellite => satellite.telemetry?.messages_on_board,
  Store: store,
  Board: ({ id, telemetry }) => Number.isInteger(telemetry?.board_version) && link(`#/boards/${id}`, `Version ${telemetry.board_version}`),
}, ['No satellite yet, so messages wait in the queue. ', isOperator() && link('#/satellites', 'Add one')]);

export const passTable = rows => table(rows, {
  Over: pass => [h('bdi', {}, pass.over), h('small', {}, pass.mmsi === null ? 'ground station' : `satellite ${pass.satellite}`)],
  Rises: pass => [pass.in_view ? badge('in view') : when(pass.aos), h('small', {}, `${pass.aos.slice(11, 19)} UTC`)],
  Lasts: pass => h('span.nowrap', {}, span((Date.parse(pass.los) - Date.parse(pass.aos)) / 1000)),
  Highest: pass => `${pass.max_elevation_deg.toFixed(0)}°`,
}, "No pass in the next day. Passes need a satellite's elements and a ship's position.");

export const eventTable = rows => table(rows, {
  When: event => ago(event.time),
  Satellite: event => event.satellite,
  Event: event => [event.severity !== 'info' && [badge(event.severity), ' '], h('bdi', {}, sentence(event.text))],
}, 'No events.');

function elementsForm(id) {
  const save = async values => {
    const satellite = await call('PUT', `satellites/${id ?? values.id}`, { body: { name: values.name || null, elements: values.elements || null } });
    location.hash = `#/satellites/${satellite.id}`;
    return 'Saved.';
  };
  return form(id ? 'Save' : 'Add satellite', save,
    h('div.fields', {},
      !id && field('ID', h('input', { name: 'id', type: 'number', min: 0, max: 255, required: true })),
      field('Name', h('input', { name: 'name' }))),
    field('Elements', h('textarea.code', { name: 'elements', rows: 3, spellcheck: false }), 'A TLE or an OMM. Without elements, a satellite is given messages at once.'));
}

function controls(satellite) {
  const path = `satellites/${satellite.id}`;
  const order = silent => () => call('PUT', `${path}/transmitter`, { body: { silent } });
  const credentials = async () => download(`satellite-${satellite.id}.json`, JSON.stringify(await call('POST', `${path}/credentials`), null, 2));
  const stopped = satellite.silenced_by || ['commanded', 'doubt', 'stuck_transmitter'].includes(satellite.telemetry?.silence);
  return [
    action('Download credentials', credentials),
    stopped && action('Resume transmission', order(false), { ask: `Let ${satellite.name} transmit?` }),
    !satellite.silenced_by && action('Silence', order(true), { ask: `Stop all transmission from ${satellite.name}?`, tone: 'danger' }),
  ];
}

const summary = satellite => [
  heading(satellite.name, `Satellite ${satellite.id}`, isOperator() && controls(satellite)),
  h('div.columns', {},
    card('Feeder link', facts([
      ['State', feeder(satellite)],
      ['Last heard', ago(satellite.last_heard_at) ?? 'Never'],
      ['Commands waiting', count(satellite.commands_waiting)],
      ['Contacts', [
        satellite.stations.map(station => h('div', {}, `${station.name}, ${position(station.lat, station.lon)}`)),
        satellite.windows.slice(0, 3).map(window => h('div', {}, at(window.start), ' to ', at(window.end))),
        satellite.stations.length + satellite.windows.length === 0 && 'None planned',
      ]],
      ['Elements', satellite.elements_epoch ? ['Epoch ', at(satellite.elements_epoch), satellite.elements_warning && [' ', badge('warning', 'Stale')]] : 'None'],
    ])),
    card('Payload', !satellite.telemetry ? h('p.empty', {}, 'No telemetry yet. Start the payload with its credentials.') : facts([
      ['Transmitter', transmitter(satellite)],
      ['Bulletin board', link(`#/boards/${satellite.id}`, `Version ${satellite.telemetry.board_version ?? 'none'}`)],
      ['Messages', `${count(satellite.telemetry.messages_on_board)} on board, ${satellite.telemetry.active_sessions} in session`],
      ['Store', store(satellite)],
      ['Interference', interference(satellite)],
      ['Up for', span(satellite.telemetry.uptime_s)],
    ]))),
];

function telemetry(id) {
  const period = select({ ariaLabel: 'Period', onchange: () => plots.update() }, [['1h', 'Last hour'], ['6h', 'Last 6 hours'], ['1d', 'Last day'], ['7d', 'Last week']], '6h');
  const figure = async (plot, alt, stamp) => {
    const image = h('img.figure', { alt, src: url(`satellites/${id}/plots/${plot}`, { period: period.value, at: stamp }) });
    await image.decode();
    return image;
  };

  // The pictures are loaded before they replace the last ones, so that the page does not jump.
  const load = async () => {
    const stamp = session.status.satellites.find(satellite => satellite.id === Number(id))?.telemetry?.time;
    const images = stamp && await Promise.all([
      figure('traffic', 'Bursts sent, received and sent again', stamp),
      figure('queue', 'Messages on board, and sessions', stamp),
      figure('store', 'Store in use', stamp),
    ]);
    return { stamp, period: period.value, images };
  };
  const plots = live(load, ({ images }) => images ? [images[0], h('div.columns', {}, images.slice(1))] : h('p.empty', {}, 'Nothing to plot yet.'), 6000);
  return card('Telemetry', plots, period);
}

export const satellites = id => id
  ? [
    live(() => get(`satellites/${id}`), summary),
    safety(id),
    telemetry(id),
    h('div.columns', {},
      card('Events', live(() => get('events', { satellite: id, limit: 15 }), eventTable)),
      isOperator() && card('Update name or elements', elementsForm(id))),
  ]
  : [
    heading('Satellites', 'Feeder links, payloads and the passes to come.'),
    card(null, live(() => get('satellites'), satelliteTable)),
    h('div.columns', {},
      card('Next passes', live(() => get('passes', { limit: 12 }), passTable, 6000)),
      isOperator() && card('Add a satellite', elementsForm())),
  ];
