import { call, get, maySend, url } from './api.js';
import { ago, badge, mmsi, ship, size } from './format.js';
import { action, card, h, heading, paged, select, table } from './ui.js';

const routeProgress = route =>
  h('small', {}, `${route.name}: ${route.taken ? 'taken' : route.error ? `try ${route.attempts} failed (${route.error})` : 'on its way'}`);

async function view(message) {
  const text = await get(`inbox/${message.id}/content`);
  const dialog = h('dialog.card', { onclose: () => dialog.remove() },
    h('header', {}, h('h2', {}, message.name), h('button', { onclick: () => dialog.close() }, 'Close')),
    /[\0\uFFFD]/.test(text) ? h('p.empty', {}, 'This is not text. Download it instead.') : h('pre', {}, text));
  document.body.append(dialog);
  dialog.showModal();
}

const rows = messages => table(messages, {
  File: message => [h('bdi', {}, message.name || '(no name)'), message.sub_address > 0 && h('small', {}, `sub-address ${message.sub_address}`)],
  State: message => [badge(message.taken_at ? 'taken' : 'waiting'), message.routes.map(routeProgress)],
  From: message => ship(message.from, message.from_name),
  To: message => message.copy ? [mmsi(message.to), h('small', {}, 'copy of ship to ship')] : 'Shore',
  Size: message => size(message.bytes),
  Received: message => [ago(message.received_at), h('small', {}, `by satellite ${message.satellite}`)],
  '': message => maySend() && h('div.actions', {},
    !message.taken_at && action('Take', () => call('POST', `inbox/${message.id}/take`)),
    action('View', () => view(message)),
    h('a.button', { href: url(`inbox/${message.id}/content`) }, 'Download')),
}, 'Nothing from ships.');

export const inbox = (_, query) => [
  heading('Inbox', 'What ships have sent. A ship is told that its message was delivered once you, or its routes, have taken it.',
    select({ ariaLabel: 'Show', onchange: event => location.hash = `#/inbox?waiting=${event.target.value}` },
      [['false', 'Everything'], ['true', 'Waiting only']], query.get('waiting'))),
  card(null, paged(page => get('inbox', { ...page, waiting: query.get('waiting') }), rows)),
];
