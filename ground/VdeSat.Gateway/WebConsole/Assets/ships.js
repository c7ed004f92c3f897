import { call, get, isOperator, maySend, mayWatch } from './api.js';
import { ago, mmsi, position } from './format.js';
import { action, card, field, form, h, heading, link, live, select, table } from './ui.js';

const limit = 200;
const profiles = { current: 'Current', first_release: 'First release', other_maker: "Another maker's" };

function rows(entries) {
  const remove = entry => call('DELETE', `ships/${encodeURIComponent(entry.name)}`);
  return [
    table(entries, {
      Name: entry => link(`#/messages?to=${entry.mmsi}`, entry.name),
      'Name on AIS': entry => entry.ais_name,
      MMSI: entry => mmsi(entry.mmsi),
      'Sub-address': entry => entry.sub_address || null,
      Terminal: entry => entry.terminal_profile && `${profiles[entry.terminal_profile]}${entry.profile_learnt ? ' (learnt)' : ''}`,
      ...(mayWatch() && {
        'Last position': entry => entry.lat !== null && position(entry.lat, entry.lon),
        Reported: entry => ago(entry.position_at),
      }),
      '': entry => h('div.actions', {},
        maySend() && h('a.button', { href: `#/send?to=${encodeURIComponent(entry.name)}` }, 'Send'),
        isOperator() && action('Remove', () => remove(entry), { ask: `Remove ${entry.name} from the directory?`, tone: 'danger' })),
    }, 'No ships. An MMSI works without an entry, but the scheduler needs a position to choose a pass.'),
    entries.length === limit && h('p.hint', {}, `These are the first ${limit}. Search to find others.`),
  ];
}

function addForm() {
  const numeric = text => text === '' ? null : Number(text);
  const save = async values => {
    if (values.terminal_profile && !confirm('Change the terminal profile? A ship cannot read what is sent in the wrong form.')) {
      return null;
    }
    const body = { name: values.name || null, sub_address: Number(values.sub_address), lat: numeric(values.lat), lon: numeric(values.lon) };
    await call('PUT', `ships/${values.mmsi}`, { body: { ...body, terminal_profile: values.terminal_profile || null } });
    return 'Saved.';
  };
  return form('Save', save,
    h('div.fields', {},
      field('MMSI', h('input', { name: 'mmsi', required: true, pattern: '[0-9]{1,9}', inputMode: 'numeric' })),
      field('Name', h('input', { name: 'name', placeholder: 'ship.gateway.device' })),
      field('Sub-address', h('input', { name: 'sub_address', type: 'number', min: 0, max: 65535, value: 0 })),
      field('Terminal', select({ name: 'terminal_profile' }, [['', 'Unchanged'], ['auto', 'Learn it from the ship'], ...Object.entries(profiles)])),
      field('Latitude', h('input', { name: 'lat', type: 'number', step: 'any', min: -90, max: 90 })),
      field('Longitude', h('input', { name: 'lon', type: 'number', step: 'any', min: -180, max: 180 }))));
}

function importForm() {
  const load = async ({ file, ...options }) => {
    const result = await call('POST', 'ships', { query: { name: file.name, ...options }, body: file });
    return [`Imported names: ${result.names}; positions: ${result.positions}.`, result.profiles > 0 && ` Terminal profiles: ${result.profiles}.`, result.warnings.map(warning => [h('br'), warning])];
  };
  return form('Import', load,
    field('CSV file', h('input', { name: 'file', type: 'file', required: true }), 'With the column mmsi, and any of name, sub_address, lat, lon, time and terminal_profile. JSON and NMEA are read too.'),
    h('div.fields', {},
      field('Encoding', h('input', { name: 'encoding', placeholder: 'windows-1251' })),
      field('Dates', select({ name: 'dates' }, [['', 'As the file shows'], ['day-first', 'Day first'], ['month-first', 'Month first']])),
      field('Names that other ships have', select({ name: 'move_names' }, [['false', 'Leave them'], ['true', 'Move them']]))));
}

export function ships() {
  const search = h('input', { type: 'search', ariaLabel: 'Search', placeholder: 'Name or MMSI', oninput: () => list.update() });
  const list = live(() => get('ships', { search: search.value, limit }), rows, 10000);
  return [
    heading('Ships', 'The directory: names for ships and their devices, and where each ship was last known to be.', search),
    card(null, list),
    isOperator() && h('div.columns', {}, card('Add or update', addForm()), card('Import a spreadsheet', importForm())),
  ];
}
