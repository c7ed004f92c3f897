import { call, get, isOperator, session, url } from './api.js';
import { at, badge, count, ship, size, span } from './format.js';
import { action, card, field, form, h, heading, live, paged, select, table } from './ui.js';

const mostRows = 200;
const quotaPath = sender => `quotas/${encodeURIComponent(sender)}`;

const quotaTable = rows => table(rows, {
  Sender: quota => quota.sender,
  'Messages today': quota => [count(quota.messages_today), quota.messages_per_day !== null && ` of ${count(quota.messages_per_day)}`],
  'Bytes today': quota => [size(quota.bytes_today), quota.bytes_per_day !== null && [' of ', size(quota.bytes_per_day)]],
  '': quota => isOperator() && action('Lift', () => call('DELETE', quotaPath(quota.sender))),
}, 'No sender has a quota.');

async function saveQuota({ sender, messages, bytes }) {
  const numeric = text => text === '' ? null : Number(text);
  if (!confirm(`Refuse what ${sender} submits beyond this quota?`)) {
    return null;
  }
  await call('PUT', quotaPath(sender), { body: { messages_per_day: numeric(messages), bytes_per_day: numeric(bytes) } });
  return 'Saved.';
}

export function usage() {
  const update = () => region.update();
  const by = select({ onchange: update }, [['sender', 'Sender'], ['ship', 'Ship'], ['sender_and_ship', 'Sender and ship']]);
  const since = h('input', { type: 'date', value: `${session.status.time.slice(0, 8)}01`, onchange: update });
  const until = h('input', { type: 'date', onchange: update });
  const csv = h('a.button', {}, 'Download CSV');
  const load = async () => {
    const query = { by: by.value, since: since.value && `${since.value}T00:00:00Z`, until: until.value && `${until.value}T00:00:00Z` };
    csv.href = url('usage.csv', query);
    return { by: query.by, rows: (await get('usage', query)).slice(0, mostRows) };
  };
  const region = live(load, data => [
    table(data.rows, {
      ...(data.by !== 'ship' && { Sender: row => row.sender }),
      ...(data.by !== 'sender' && { Ship: row => row.mmsi === 0 ? 'Multicasts' : ship(row.mmsi, row.ship) }),
      Bytes: row => size(row.bytes),
      'Air time': row => h('span.nowrap', {}, span(row.air_time_s)),
      Messages: row => count(row.messages),
      Delivered: row => size(row.delivered_bytes),
    }, 'Nothing was sent in this period.'),
    data.rows.length === mostRows && h('p.hint', {}, `These are the largest ${mostRows}. The CSV has all.`),
  ], 30000);
  const number = name => h('input', { name, type: 'number', min: 0 });
  return [
    heading('Usage', 'What was sent to ships, in bytes and in time on a channel.', csv),
    card(null, h('div.stack', {}, h('div.fields', {}, field('By', by), field('From', since), field('Before', until)), region)),
    h('div.columns', {},
      card('Quotas', live(() => get('quotas'), quotaTable, 6000)),
      isOperator() && card('Set a quota', form('Set quota', saveQuota, h('div.fields', {},
        field('Sender', h('input', { name: 'sender', required: true, autocomplete: 'off' })),
        field('Messages a day', number('messages')), field('Bytes a day', number('bytes')))))),
  ];
}

export const audit = () => [
  heading('Audit trail', 'Every change that an operator has asked for, newest first.'),
  card(null, paged(page => get('audit', page), rows => table(rows, {
    Action: entry => [h('bdi', {}, entry.action.replace('/api/v1/', '')), h('small', {}, entry.detail)],
    Outcome: entry => entry.status < 400 ? badge('done') : badge('refused', `Refused (${entry.status})`),
    Who: entry => entry.user,
    When: entry => at(entry.time),
  }, 'Nothing has been changed.'))),
];
