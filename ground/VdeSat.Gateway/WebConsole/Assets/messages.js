import { call, get, maySend, session, url } from './api.js';
import { ago, at, badge, count, position, sentence, ship, size, span, when, words } from './format.js';
import { action, card, facts, field, fill, h, heading, link, live, notice, paged, select, table } from './ui.js';

const mostInBulk = 1000;
const typingPauseMs = 250;

function destination(message) {
  const { area } = message;
  return message.to !== null ? ship(message.to, message.to_name)
    : area ? ['An area', h('small', {}, ` ${area.radius_km} km round ${position(area.lat, area.lon)}`)]
    : 'All ships';
}

function outlook(message) {
  if (message.finished_at && !message.reason) {
    return `Took ${span((Date.parse(message.finished_at) - Date.parse(message.submitted_at)) / 1000)}`;
  }
  return [message.expected_at && !message.finished_at && ['Expected ', when(message.expected_at)], h('small', {}, sentence(message.reason ?? ''))];
}

const fileName = message => link(`#/messages/${message.id}`, message.name || message.id);

const columns = {
  File: fileName,
  State: message => badge(message.state),
  To: destination,
  Delivery: outlook,
  Size: message => size(message.bytes),
  Priority: message => message.priority,
  Sender: message => [message.sender, h('small', {}, message.via)],
  Accepted: message => ago(message.submitted_at),
};

export const messageTable = rows => table(rows, columns, 'No messages.');

function list(query) {
  const chosen = new Set();
  const outcome = h('div', { role: 'status' });
  const tally = h('span.hint');
  const wanted = () => ({
    search: query.get('search'), state: query.get('state'), to: query.get('to'),
    since: query.get('since') && `${query.get('since')}:00Z`, until: query.get('until') && `${query.get('until')}:00Z`,
  });
  const choose = (ids, isChosen) => {
    ids.forEach(id => chosen[isChosen ? 'add' : 'delete'](id));
    results.querySelectorAll('input').forEach(box => box.checked = chosen.has(box.value));
    tally.textContent = chosen.size > 0 ? `${count(chosen.size)} selected` : '';
  };
  const tick = message => h('input', {
    type: 'checkbox', value: message.id, ariaLabel: `Select message ${message.id}`, checked: chosen.has(message.id),
    onchange: event => choose([message.id], event.target.checked),
  });
  const File = message => h('div.ticked', {}, maySend() && tick(message), fileName(message));
  const results = paged(page => get('messages', { ...page, ...wanted() }), rows => table(rows, { ...columns, File }, 'No messages.'), 3000);

  // The address keeps the search, but the page is not built again, so that typing goes on.
  let typing;
  const filter = name => ({
    value: query.get(name),
    oninput: event => {
      query.set(name, event.target.value);
      history.replaceState(null, '', `#/messages?${query}`);
      choose([...chosen], false);
      clearTimeout(typing);
      typing = setTimeout(results.restart, typingPauseMs);
    },
  });
  const bulk = (label, path, done, tone) => action(label, async () => {
    if (chosen.size === 0) {
      fill(outcome, notice('warn', 'Select messages first.'));
    } else if (confirm(`${label}: ${count(chosen.size)} in all?`)) {
      const result = await call('POST', `messages/${path}`, { body: { ids: [...chosen] } });
      const [refusal] = result.refused;
      fill(outcome, notice(refusal ? 'warn' : 'good', `${done}: ${count(result.done.length)}.`,
        refusal && ` Refused: ${count(result.refused.length)}, such as ${refusal.id}: ${refusal.reason}.`));
      choose([...chosen], false);
    }
  }, { tone });
  const chooseAll = async () => {
    const rows = await get('messages', { ...wanted(), limit: mostInBulk });
    choose([...chosen], false);
    choose(rows.map(message => message.id), true);
    fill(outcome, rows.length === mostInBulk && notice('warn', `These are the newest ${count(mostInBulk)}, which is the most at one time.`));
  };
  const states = [['', 'Every state'], ...Object.keys(session.status.messages).map(state => [state, words(state)])];
  return [
    heading('Messages', query.get('to') ? `What has been sent to ${query.get('to')}, newest first.` : 'What has been sent to ships, newest first.'),
    card(null, h('div.stack', {},
      h('div.fields', {},
        field('Search', h('input', { type: 'search', placeholder: 'Ship, file, ID or sender', ...filter('search') })),
        field('State', select({ oninput: filter('state').oninput }, states, query.get('state'))),
        field('From, UTC', h('input', { type: 'datetime-local', ...filter('since') })),
        field('Before, UTC', h('input', { type: 'datetime-local', ...filter('until') }))),
      maySend() && h('div.actions', {},
        action('Select all found', chooseAll), action('Select none', async () => choose([...chosen], false)),
        bulk('Send again', 'resend', 'Sent again'), bulk('Cancel selected', 'cancel', 'Cancelled', 'danger'), tally),
      outcome,
      results)),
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
