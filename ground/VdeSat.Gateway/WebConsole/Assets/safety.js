// A satellite's safety controls. Whatever can stop its service is asked about first.
import { call, get, isOperator } from './api.js';
import { at, badge, position, span, words } from './format.js';
import { action, card, facts, field, form, h, live, select, table } from './ui.js';

const commands = ['silence', 'resume', 'enter_safe_mode', 'leave_safe_mode'];
const number = (name, min, max, required = false) => h('input', { name, type: 'number', step: 'any', min, max, required });

function state(path, safety) {
  const { payload } = safety;
  const isSafe = payload && payload.safe_mode !== 'none';
  const setSafeMode = on => () => call('PUT', `${path}/safe-mode`, { body: { on } });
  return [
    facts([
      ['Silent because', payload ? payload.silence.map(words).join(', ') || 'It is not silent' : 'The payload has not reported its safety'],
      ['Safe mode', payload && (isSafe ? badge('fault', words(payload.safe_mode)) : 'Off')],
      ['Inhibit input', payload && (payload.inhibited ? badge('fault', 'Inhibited') : 'Clear')],
      ['Duty limit', [safety.duty_limit_percent ? `${safety.duty_limit_percent}%` : 'None', payload?.duty_limit_s && `; ${payload.duty_used_s} s of ${payload.duty_limit_s} s used`]],
      ['Ground timer', safety.ground_timeout_s ? span(safety.ground_timeout_s) : 'Off'],
      ['Feeder key', [h('code', {}, safety.key_id), safety.key_rotation_waiting && ' A rotation waits for contact.']],
    ]),
    isOperator() && h('div.actions', {},
      isSafe
        ? action('Leave safe mode', setSafeMode(false), { ask: 'Leave safe mode, and let the payload transmit?' })
        : action('Enter safe mode', setSafeMode(true), { ask: 'Enter safe mode? The payload falls silent and ignores ships.', tone: 'danger' }),
      action('Rotate key', () => call('POST', `${path}/key-rotation`), { ask: 'Change the feeder key? Older backups can then no longer reach this satellite.' })),
  ];
}

/** A form that asks first, and does nothing if the answer is no. */
const confirmed = (label, question, submit, ...fields) =>
  form(label, async values => confirm(question) && await submit(values) && 'It goes up at the next contact.', h('div.fields', {}, fields));

function limits(path) {
  return h('div.stack', {},
    confirmed('Set duty limit', 'Change the duty limit? The payload falls silent whenever it is reached.',
      ({ percent }) => call('PUT', `${path}/duty-limit`, { body: { percent: percent === '' ? null : +percent } }),
      field('Share of an orbit, %', number('percent', 0, 100), 'Empty lifts the limit.')),
    confirmed('Set ground timer', 'Change the timer? The payload falls silent when it has not heard the ground for this long.',
      ({ hours }) => call('PUT', `${path}/ground-timer`, { body: { timeout_s: hours === '' ? null : Math.round(hours * 3600) } }),
      field('Hours without the ground', number('hours', 0, 8760), 'Empty stops the timer.')));
}

function keepOut(path) {
  const change = async edit => call('PUT', `${path}/keep-out`, { body: { areas: edit((await get(`${path}/safety`)).keep_out) } });
  const remove = area => () => change(areas => areas.filter(other => JSON.stringify(other) !== JSON.stringify(area)));
  return h('div.stack', {},
    live(async () => (await get(`${path}/safety`)).keep_out, rows => table(rows, {
      Centre: area => position(area.lat, area.lon),
      Radius: area => `${area.radius_km} km`,
      '': area => isOperator() && action('Remove', remove(area), { ask: 'Let the satellite transmit over this area?', tone: 'danger' }),
    }, 'No keep-out areas.'), 6000),
    isOperator() && confirmed('Add area', 'Stop all transmission while this area can see the satellite?',
      ({ lat, lon, radius }) => change(areas => [...areas, { lat: +lat, lon: +lon, radius_km: +radius }]),
      field('Latitude', number('lat', -90, 90, true)), field('Longitude', number('lon', -180, 180, true)), field('Radius, km', number('radius', 1, 20000, true))));
}

function timed(path) {
  const cancel = order => action('Cancel', () => call('DELETE', `${path}/timed-commands/${order.id}`), { ask: 'Take this command back?' });
  return h('div.stack', {},
    live(() => get(`${path}/timed-commands`), rows => table(rows.slice(-20), {
      Command: order => [words(order.command), h('small', {}, order.ordered_by)],
      State: order => [badge(order.state), h('small', {}, order.reason)],
      At: order => at(order.at),
      '': order => isOperator() && ['queued', 'sent', 'on_board'].includes(order.state) && cancel(order),
    }, 'No time-tagged commands.')),
    isOperator() && confirmed('Add command', 'Have the payload carry this out at that time, in contact or not?',
      ({ command, time }) => call('POST', `${path}/timed-commands`, { body: { command, at: `${time}:00Z` } }),
      field('Command', select({ name: 'command' }, commands.map(name => [name, words(name)]))),
      field('Time, UTC', h('input', { name: 'time', type: 'datetime-local', required: true }))));
}

export function safety(id) {
  const path = `satellites/${id}`;
  return h('div.columns', {},
    card('Safety', live(() => get(`${path}/safety`), data => state(path, data))),
    isOperator() && card('Limits', limits(path)),
    card('Keep-out areas', keepOut(path)),
    card('Time-tagged commands', timed(path)));
}
