// The parts that pages are made of. Text only ever enters a page as a text node, so nothing that a ship or a sender wrote is markup.

export function h(tag, properties = {}, ...children) {
  const [name, ...classes] = tag.split('.');
  const element = Object.assign(document.createElement(name), properties);
  element.classList.add(...classes);
  element.append(...nodes(children));
  return element;
}

const nodes = children => children.flat(Infinity).filter(child => child !== null && child !== undefined && child !== false);

export const fill = (element, ...children) => element.replaceChildren(...nodes(children));

export const heading = (title, subtitle, ...actions) =>
  h('header', {}, h('div', {}, h('h1', {}, title), subtitle && h('p', {}, subtitle)), actions);

export const card = (title, body, ...actions) =>
  h('section.card', {}, title && h('header', {}, h('h2', {}, title), actions), body);

export const link = (href, ...children) => h('a', { href }, children);

export const notice = (tone, ...children) => h(`p.notice.${tone}`, { role: tone === 'bad' ? 'alert' : null }, children);

export const field = (label, control, hint) => h('label', {}, label, control, hint && h('span.hint', {}, hint));

export const select = (properties, options, chosen) =>
  h('select', properties, options.map(([value, label]) => h('option', { value, selected: String(value) === String(chosen) }, label)));

export const facts = pairs =>
  h('dl', {}, pairs.filter(([, value]) => nodes([value]).length).map(([name, value]) => [h('dt', {}, name), h('dd', {}, value)]));

/** Columns map a heading to what a row shows under it. */
export function table(rows, columns, whenEmpty) {
  if (!rows.length) {
    return h('p.empty', {}, whenEmpty);
  }
  return h('div.scroll', {}, h('table', {},
    h('thead', {}, h('tr', {}, Object.keys(columns).map(name => h('th', { scope: 'col' }, name)))),
    h('tbody', {}, rows.map(row => h('tr', {}, Object.values(columns).map(cell => h('td', {}, cell(row))))))));
}

/** A button that does something to the gateway, after a question if one is given. */
export function action(label, work, { ask, tone } = {}) {
  const button = h(tone ? `button.${tone}` : 'button', { type: 'button' }, label);
  button.onclick = async () => {
    if (button.ariaDisabled || (ask && !confirm(ask))) {
      return;
    }

    // A button that is truly disabled would lose the keyboard's focus.
    button.ariaDisabled = 'true';
    try {
      await work();
      await refresh();
    } catch (error) {
      alert(error.message);
    }
    button.ariaDisabled = null;
  };
  return button;
}

/** A form that shows what its submit function returns, or why it failed. */
export function form(label, submit, ...children) {
  const outcome = h('div', { hidden: true });
  const button = h('button.primary', {}, label);
  const element = h('form', {}, children, h('div.actions', {}, button), outcome);
  element.onsubmit = async event => {
    event.preventDefault();
    button.disabled = outcome.hidden = true;
    try {
      const result = await submit(Object.fromEntries(new FormData(element)));
      fill(outcome, result && notice('good', result));
      await refresh();
    } catch (error) {
      fill(outcome, notice('bad', error.message));
    }
    button.disabled = outcome.hidden = false;
  };
  return element;
}

const regions = new Set();

/** Gives the focus back to the control that has taken the place of the one that had it. */
function keepingFocus(region, redraw) {
  const nameOf = control => control.ariaLabel ?? control.href ?? control.textContent;
  const twins = name => [...region.querySelectorAll('a, button, input')].filter(control => nameOf(control) === name);
  const name = region.contains(document.activeElement) ? nameOf(document.activeElement) : null;
  const index = twins(name).indexOf(document.activeElement);
  redraw();
  twins(name)[index]?.focus({ preventScroll: true });
}

/** A region that keeps itself current. It is redrawn only when its data changes, so that selected text is not lost. */
export function live(load, draw, everyMs = 0) {
  const element = h('div.stack', { ariaBusy: 'true' });
  let shown;
  let loadedAt = -Infinity;
  let latest = 0;
  element.update = async (now = true) => {
    if (!now && performance.now() - loadedAt < everyMs) {
      return;
    }
    loadedAt = performance.now();
    const mine = ++latest;
    const data = await load().catch(error => ({ failure: error.message }));
    if (mine === latest && JSON.stringify(data) !== shown) {
      shown = JSON.stringify(data);
      keepingFocus(element, () => fill(element, data.failure ? notice('bad', data.failure) : draw(data)));
      element.ariaBusy = 'false';
    }
  };
  regions.add(element);
  element.update();
  return element;
}

export function refresh(now = true) {
  [...regions].filter(region => !region.isConnected).forEach(region => regions.delete(region));
  return Promise.all([...regions].map(region => region.update(now)));
}

/** A live list, newest first, that pages back by ID. */
export function paged(load, draw, everyMs = 0) {
  const size = 50;
  const cursors = [];
  const turn = (label, move) => action(label, async () => move());
  const region = live(() => load({ before: cursors.at(-1), limit: size }), rows => [
    draw(rows),
    (cursors.length > 0 || rows.length === size) && h('div.actions', {},
      cursors.length > 0 && turn('Newer', () => cursors.pop()),
      rows.length === size && turn('Older', () => cursors.push(rows.at(-1).id))),
  ], everyMs);
  region.restart = () => {
    cursors.length = 0;
    return region.update();
  };
  return region;
}

export function download(name, text) {
  h('a', { download: name, href: URL.createObjectURL(new Blob([text])) }).click();
}
