import { call, get, isOperator, maySend } from './api.js';
import { count, mmsi } from './format.js';
import { action, card, field, form, h, heading, live, table } from './ui.js';

const path = name => `groups/${encodeURIComponent(name)}`;

export function groups() {
  const name = h('input', { name: 'name', required: true, autocomplete: 'off' });
  const members = h('textarea', { name: 'ships', rows: 5, required: true });
  const edit = group => {
    [name.value, members.value] = [group.name, group.ships.map(mmsi).join('\n')];
    members.focus();
  };
  const save = async values => {
    await call('PUT', path(values.name), { body: { ships: values.ships.split(/[\n,;]/).map(ship => ship.trim()).filter(Boolean) } });
    return 'Saved.';
  };
  const rows = list => table(list, {
    Group: group => [h('bdi', {}, group.name), h('small', {}, group.ships.slice(0, 4).map(mmsi).join(', '), group.ships.length > 4 && ', …')],
    Ships: group => count(group.ships.length),
    '': group => h('div.actions', {},
      maySend() && h('a.button', { href: `#/send?to=${encodeURIComponent(group.name)}` }, 'Send'),
      isOperator() && h('button', { type: 'button', onclick: () => edit(group) }, 'Edit'),
      isOperator() && action('Remove', () => call('DELETE', path(group.name)), { ask: `Remove the group ${group.name}?`, tone: 'danger' })),
  }, 'No groups.');
  return [
    heading('Groups', "A group's name is an address. Each of its ships gets a message of its own, and acknowledges it."),
    h('div.columns', {},
      card(null, live(() => get('groups'), rows)),
      isOperator() && card('Add or change a group', form('Save', save, field('Name', name), field('Ships', members, 'Names or MMSIs, one to a line.')))),
  ];
}
