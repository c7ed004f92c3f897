// The frame round the pages: navigation, the gateway's clock and its warnings.
import { get, isOperator, maySend, mayWatch, session } from './api.js';
import { boards } from './boards.js';
import { count, retell, utc } from './format.js';
import { inbox } from './inbox.js';
import { messages } from './messages.js';
import { overview } from './overview.js';
import { satellites } from './satellites.js';
import { send } from './send.js';
import { ships } from './ships.js';
import { fill, h, notice, refresh } from './ui.js';
import { users } from './users.js';

const pollMs = 2000;
const anyone = () => true;
const pages = [
  { path: '', title: 'Overview', show: overview, allowed: anyone },
  { path: 'messages', title: 'Messages', show: messages, allowed: anyone, waiting: ({ messages: n }) => n.queued + n.on_board + n.transmitting },
  { path: 'send', title: 'Send', show: send, allowed: maySend },
  { path: 'inbox', title: 'Inbox', show: inbox, allowed: anyone, waiting: status => status.inbox_waiting },
  { path: 'ships', title: 'Ships', show: ships, allowed: anyone },
  { path: 'satellites', title: 'Satellites', show: satellites, allowed: mayWatch },
  { path: 'boards', title: 'Bulletin boards', show: boards, allowed: mayWatch },
  { path: 'users', title: 'Users', show: users, allowed: isOperator },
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

function showBanners(tone, lines) {
  if (element('#banners').textContent !== lines.join('')) {
    fill(element('#banners'), lines.map(line => notice(tone, line)));
  }
}

function showStatus() {
  const { status } = session;
  element('#clock').textContent = `${utc(status.time)} UTC`;
  element('#who').textContent = `${status.user} (${status.role})`;
  showBanners('warn', status.warnings);
  document.querySelectorAll('time.relative').forEach(retell);
  for (const page of pages.filter(each => each.waiting && each.counter)) {
    page.counter.textContent = page.waiting(status) > 0 ? count(page.waiting(status)) : '';
  }
}

async function poll() {
  try {
    if (!session.status) {
      session.status = await get('status');
      addEventListener('hashchange', navigate);
      navigate();
    } else if (!document.hidden) {
      session.status = await get('status');
      showStatus();
      await refresh(false);
    }
  } catch (error) {
    showBanners('bad', [`${error.message} What you see may be out of date.`]);
  }
  setTimeout(poll, pollMs);
}

element('#sign-out').onclick = async () => {
  await fetch('logout', { method: 'POST', headers: { 'VdeSat-Console': '1' } });
  location.reload();
};
poll();
