import { get, maySend, mayWatch, session } from './api.js';
import { count } from './format.js';
import { messageTable } from './messages.js';
import { eventTable, passTable, satelliteTable } from './satellites.js';
import { card, h, heading, link, live } from './ui.js';

const tile = (label, value, href) => h('a.card.tile', { href }, label, h('strong', {}, count(value)));

function tiles({ messages: n, inbox }) {
  return h('div.tiles', {},
    tile('Queued', n.queued, '#/messages?state=queued'),
    tile('On board', n.on_board, '#/messages?state=on_board'),
    tile('Transmitting', n.transmitting, '#/messages?state=transmitting'),
    tile('Delivered', n.delivered, '#/messages?state=delivered'),
    tile('Failed, expired', n.failed + n.expired, `#/messages?state=${n.failed > 0 ? 'failed' : 'expired'}`),
    tile('In the inbox', inbox, '#/inbox'));
}

export function overview() {
  const standing = () => session.status.leader ? 'This gateway is scheduling.' : 'This gateway is standing by: another one is scheduling.';
  return [
    live(async () => standing(), text => heading('Overview', text, maySend() && h('a.button.primary', { href: '#/send' }, 'Send a message'))),
    live(async () => ({ messages: session.status.messages, inbox: session.status.inbox_waiting }), tiles),
    mayWatch() && card('Satellites', live(async () => session.status.satellites, satelliteTable)),
    card('Latest messages', live(() => get('messages', { limit: 6 }), messageTable), link('#/messages', 'All messages')),
    mayWatch() && h('div.columns', {},
      card('Next passes', live(() => get('passes', { limit: 6 }), passTable, 6000)),
      card('Latest events', live(() => get('events', { limit: 6 }), eventTable))),
  ];
}
