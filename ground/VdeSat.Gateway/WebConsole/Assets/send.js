import { call, get, mayWatch, session } from './api.js';
import { mmsi, size } from './format.js';
import { areaFields, shipsInside } from './map.js';
import { card, field, fill, form, h, heading, link, select } from './ui.js';

const newKey = () => `console-${crypto.getRandomValues(new Uint32Array(4)).join('-')}`;

/** Shows one group of fields at a time. The hidden ones are disabled, so that they are neither required nor sent. */
function choice(label, name, groups, first = groups[0][0]) {
  const show = chosen => {
    for (const [value, , fields] of groups) {
      fields.hidden = value !== chosen;
      fields.querySelectorAll('input, select, textarea').forEach(control => control.disabled = fields.hidden);
    }
  };
  show(first);
  return [field(label, select({ name, onchange: event => show(event.target.value) }, groups, first)), groups.map(([, , fields]) => fields)];
}

export function send(_, query) {
  const suggestions = h('datalist', { id: 'ships' });
  const suggest = search => get('ships', { search, limit: 30 })
    .then(rows => fill(suggestions, rows.map(row => h('option', { value: row.name }, mmsi(row.mmsi)))), () => fill(suggestions));
  const to = h('input', { name: 'to', required: true, autocomplete: 'off', value: query.get('to'), oninput: () => suggest(to.value) });
  to.setAttribute('list', suggestions.id);
  suggest('');

  const area = areaFields(query);
  const inside = mayWatch() && shipsInside(area.read);
  const repeats = () => field('Repeats', h('input', { name: 'repeats', type: 'number', min: 1, max: 10, value: 3 }));

  // Pressing Send again after a lost answer must not send twice; a changed form is another message.
  let key = newKey();
  const submit = async values => {
    const { id, ids } = await call('POST', 'messages', {
      query: {
        to: values.audience === 'all' ? 'all' : values.to,
        area: values.audience === 'area' ? `${values.lat},${values.lon},${values.radius}` : null,
        name: values.file?.name ?? values.name,
        priority: values.priority,
        kind: values.kind,
        expires: values.expires,
        repeats: values.repeats,
      },
      body: values.file ?? values.text,
      headers: { 'Idempotency-Key': key },
    });
    location.hash = ids.length > 1 ? '#/messages' : `#/messages/${id}`;
  };
  const sheet = form('Send', submit,
    choice('Send to', 'audience', [
      ['ship', 'One ship, or a group', h('div.fields', {}, field('Ship', to, 'A name from the directory, a group or an MMSI.'), suggestions)],
      ['area', 'Ships in an area', h('div.stack', {},
        h('div.fields', { oninput: () => inside && inside.update() }, area.fields, repeats()), inside, inside && link('#/map', 'Draw it on the map'))],
      ['all', 'All ships', h('div.fields', {}, repeats())],
    ], query.has('lat') ? 'area' : 'ship'),
    choice('Content', 'content', [
      ['text', 'Text', h('div.stack', {},
        field('Message', h('textarea', { name: 'text', rows: 6, required: true })), field('File name', h('input', { name: 'name', value: 'message.txt' })))],
      ['file', 'A file', h('div.fields', {},
        field('File', h('input', { name: 'file', type: 'file', required: true }), ['Up to ', size(session.status.max_message_bytes), '.']))],
    ]),
    h('div.fields', {},
      field('Kind', select({ name: 'kind' }, [['datagram', 'File'], ['segment', 'Standard segments']]), "Segments carry no file name, and suit other makers' terminals."),
      field('Priority', h('input', { name: 'priority', type: 'number', min: 0, max: 15, value: 0 }), '0 to 15; the highest goes first.'),
      field('Give up after', h('input', { name: 'expires', placeholder: '6h' }), "A duration or a time. Empty takes the gateway's default.")));
  sheet.oninput = () => key = newKey();
  return [heading('Send', 'The gateway picks the satellite and the pass that deliver soonest.'), h('div.narrow', {}, card(null, sheet))];
}
