// The frame round the pages: navigation, the gateway's clock and its alarms.
import { alarms, banners } from './alarms.js';
import { get, isOperator, maySend, mayWatch, session } from './api.js';
import { boards } from './boards.js';
import { count, retell, utc } from './format.js';
import { groups } from './groups.js';
import { inbox } from './inbox.js';
import { map } from './map.js';
import { messages } from './messages.js';
import { overview } from './overview.js';
import { satellites } from './satellites.js';
import { send } from './send.js';
import { ships } from './ships.js';
import { timeline } from './timeline.js';
import { fill, h, notice, refresh } from './ui.js';
import { audit, usage } from './usage.js';
import { users } from './users.js';

const pollMs = 2000;
const anyone = () => true;
const pages = [
  { path: '', title: 'Overview', show: overview, allowed: anyone },
  { path: 'alarms', title: 'Alarms', show: alarms, allowed: mayWatch, waiting: status => status.alarms.length },
  { path: 'map', title: 'Map', show: map, allowed: mayWatch },
  { path: 'timeline', title: 'Timeline', show: timeline, allowed: mayWatch },
  { path: 'messages', title: 'Messages', show: messages, allowed: anyone, waiting: ({ messages: n }) => n.queued + n.on_board + n.transmitting },
  { path: 'send', title: 'Send', show: send, allowed: maySend },
  { path: 'inbox', title: 'Inbox', show: inbox, allowed: anyone, waiting: status => status.inbox_waiting },
  { path: 'ships', title: 'Ships', show: ships, allowed: anyone },
  { path: 'groups', title: 'Groups', show: groups, allowed: mayWatch },
  { path: 'satellites', title: 'Satellites', show: satellites, allowed: mayWatch },
  { path: 'boards', title: 'Bulletin boards', show: boards, allowed: mayWatch },
  { path: 'usage', title: 'Usage', show: usage, allowed: mayWatch },
  { path: 'users', title: 'Users', show: users, allowed: isOperator },
  { path: 'audit', title: 'Audit trail', show: audit, allowed: isOperator },
];
const element = selector => document.querySelector(selector);

function navigate() {
  const [, path, id, query] = /^(?:#\/([a-z]*)(?:\/(\d+))?(?:\?(.*))?)?/.exec(location.hash);
  const allowed = pages.filter(page => page.allowed());
  const current = allowed.find(page => page.path === path) ?? pages[0];
  document.title = `${current.title} · VdeSat gateway`;
  fill(element('nav'), allowed.map(page =>
    h('a', { href: `#/${page.path}`, ariaCurrent: page === current ? 'page' : null }, page.title, page.counter = h('span.count'))));
  fill(element('#page'), current.show(id, new URLSearchParams(query)));
  showStatus();
  scrollTo(0, 0);
}

function showTrouble(text) {
  if (element('#trouble').textContent !== text) {
    fill(element('#trouble'), text && notice('bad', text));
  }
}

function showStatus() {
  const { status } = session;
  element('#clock').textContent = `${utc(status.time)} UTC`;
  element('#who').textContent = `${status.user} (${status.role})`;
  showTrouble('');
  document.querySelectorAll('time.relative').forEach(retell);
  for (const page of pages.filter(each => each.waiting && each.counter)) {
    page.counter.textContent = page.waiting(status) > 0 ? count(page.waiting(status)) : '';
  }
}

async function poll() {
  try {
    if (!session.status) {
      session.status = await get('status');
      fill(element('#banners'), banners());
      addEventListener('hashchange', () => {
        navigate();
        element('#page').focus({ preventScroll: true });
      });
      navigate();
    } else if (!document.hidden) {
      session.status = await get('status');
      showStatus();
      await refresh(false);
    }
  } catch (error) {
    showTrouble(`${error.message} What you see may be out of date.`);
  }
  setTimeout(poll, pollMs);
}

element('#sign-out').onclick = async () => {
  await fetch('logout', { method: 'POST', headers: { 'VdeSat-Console': '1' } });
  location.reload();
};
element('#skip').onclick = () => element('#page').focus();
poll();
