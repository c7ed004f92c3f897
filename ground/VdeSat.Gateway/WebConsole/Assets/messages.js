import { call, get, maySend, session, url } from './api.js';
import { ago, at, badge, position, sentence, ship, size, span, when, words } from './format.js';
import { action, card, facts, h, heading, link, live, paged, select, table } from './ui.js';

function destination(message) {
  const { area } = message;
  return message.to !== null ? ship(message.to, message.to_name)
    : area ? ['An area', h('small', {}, ` ${area.radius_km} km round ${position(area.lat, area.lon)}`)]
    : 'All ships';
}

function outlook(message) {
  const took = () => span((Date.parse(message.finished_at) - Date.parse(message.submitted_at)) / 1000);
  return message.expected_at && !message.finished_at ? ['Expected ', when(message.expected_at)]
    : message.reason ? h('small', {}, sentence(message.reason))
    : message.finished_at && `Took ${took()}`;
}

export const messageTable = rows => table(rows, {
  File: message => link(`#/messages/${message.id}`, message.name || message.id),
  State: message => badge(message.state),
  To: destination,
  Delivery: outlook,
  Size: message => size(message.bytes),
  Priority: message => message.priority,
  Sender: message => [message.sender, h('small', {}, message.via)],
  Accepted: message => ago(message.submitted_at),
}, 'No messages.');

function list(query) {
  const filter = (name, value) => {
    query.set(name, value);
    location.hash = `#/messages?${query}`;
  };
  const states = [['', 'Every state'], ...Object.keys(session.status.messages).map(state => [state, words(state)])];
  return [
    heading('Messages', 'What has been sent to ships, newest first.',
      h('input', { type: 'search', ariaLabel: 'Ship', placeholder: 'Name or MMSI', value: query.get('to'), onchange: event => filter('to', event.target.value) }),
      select({ ariaLabel: 'State', onchange: event => filter('state', event.target.value) }, states, query.get('state'))),
    card(null, paged(page => get('messages', { ...page, state: query.get('state'), to: query.get('to') }), messageTable)),
  ];
}

function detail(message) {
  const cancel = () => call('DELETE', `messages/${message.id}`);
  return [
    heading(message.name || 'Message', `Message ${message.id}`,
      maySend() && h('a.button', { href: url(`messages/${message.id}/content`) }, 'Download'),
      maySend() && message.cancellable && action('Cancel message', cancel, { ask: 'Cancel this message?', tone: 'danger' })),
    h('div.columns', {},
      card('Journey', h('ol.journey', {}, message.journey.map(step => h('li', {}, badge(step.state), at(step.time), h('p', {}, step.detail))))),
      card('Details', facts([
        ['State', badge(message.state)],
        ['Reason', message.reason],
        ['Expected', message.expected_at && [at(message.expected_at), ' (', when(message.expected_at), ')']],
        ['To', message.to_name ? `${message.to_name} (${message.to})` : destination(message)],
        ['Sub-address', message.sub_address || null],
        ['Size', size(message.bytes)],
        ['Kind', words(message.kind)],
        ['Priority', message.priority],
        ['Repeats', message.to === null && message.repeats],
        ['Sender', `${message.sender}, by ${message.via}`],
        ['Satellite', message.satellite],
        ['Expires', !message.finished_at && at(message.expires_at)],
      ]))),
  ];
}

export const messages = (id, query) => id ? live(() => get(`messages/${id}`), detail) : list(query);
