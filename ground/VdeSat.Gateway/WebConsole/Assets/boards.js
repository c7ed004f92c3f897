import { call, get, isOperator, session, url } from './api.js';
import { at, badge, sentence, utc, when } from './format.js';
import { action, card, field, fill, form, h, heading, link, live, notice, select, table } from './ui.js';

const boardTable = rows => table(rows.slice(0, 10), {
  Version: board => link(url(`satellites/${board.satellite}/boards/${board.version}`), board.version),
  State: board => badge(board.state),
  Starts: board => at(board.start),
  Ends: board => when(board.end),
  'Staged by': board => board.by,
}, 'No board yet.');

const historyTable = rows => table(rows.slice(0, 30), {
  When: entry => at(entry.at),
  Version: entry => entry.version,
  Who: entry => entry.by,
  Action: entry => badge(entry.action),
  Detail: entry => h('small', {}, sentence(entry.detail)),
}, 'Nothing has happened yet.');

const drawing = preview => [
  preview.problems.map(problem => notice('bad', problem)),
  preview.warnings.map(warning => notice('warn', warning)),
  preview.svg && h('img.figure', { alt: `Slot map of ${preview.summary}`, src: `data:image/svg+xml,${encodeURIComponent(preview.svg)}` }),
];

function editor(id) {
  const text = h('textarea.code', { rows: 16, spellcheck: false });
  const picker = h('input', { type: 'file' });
  const map = h('div.stack');

  // A board that was signed elsewhere is bytes, and goes up untouched.
  let signed = null;
  let latest = 0;
  const preview = async () => {
    const mine = ++latest;
    const shown = await call('POST', 'boards/preview', { body: signed ?? text.value }).then(drawing, error => notice('bad', error.message));
    if (mine === latest) {
      fill(map, shown);
    }
  };
  let timer;
  text.oninput = () => {
    signed = null;
    clearTimeout(timer);
    timer = setTimeout(preview, 350);
  };
  picker.onchange = async () => {
    const bytes = new Uint8Array(await picker.files[0].arrayBuffer());
    signed = bytes[0] === 1 ? bytes : null;
    text.value = signed ? '' : new TextDecoder({ 0xFF: 'utf-16le', 0xFE: 'utf-16be' }[bytes[0]] ?? 'utf-8').decode(bytes);
    text.placeholder = signed ? 'This board is already signed, and goes up as it is.' : '';
    preview();
  };
  get(`satellites/${id}/boards/draft`).then(yaml => {
    text.value ||= yaml;
    preview();
  });

  const upload = async () => {
    const board = await call('POST', `satellites/${id}/boards`, { body: signed ?? text.value });
    return `Version ${board.version} is staged. Once the satellite has it, it starts at ${utc(board.start)} UTC.`;
  };
  const fields = [field('Open a file', picker, 'YAML, or a board signed with your own key.'), field('Or edit here', text), map];
  return card('Next board', isOperator() ? form('Sign and upload', upload, fields) : h('div.stack', {}, fields));
}

export function boards(chosen) {
  const { satellites } = session.status;
  const id = chosen ?? satellites[0]?.id;
  if (id === undefined) {
    return [heading('Bulletin boards'), card(null, h('p.empty', {}, 'A board belongs to a satellite. ', link('#/satellites', 'Add one first.')))];
  }
  const rollBack = () => call('POST', `satellites/${id}/boards/rollback`);
  return [
    heading('Bulletin boards', 'A board tells ships which channels and slots the satellite uses.',
      select({ ariaLabel: 'Satellite', onchange: event => location.hash = `#/boards/${event.target.value}` }, satellites.map(each => [each.id, each.name]), id)),
    card('Boards', live(() => get(`satellites/${id}/boards`), boardTable),
      isOperator() && action('Roll back', rollBack, { ask: 'Withdraw the staged board, or else go back to the one before?', tone: 'danger' })),
    editor(id),
    card('History', live(() => get(`satellites/${id}/boards/history`), historyTable)),
  ];
}
