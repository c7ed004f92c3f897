import { get, session } from './api.js';
import { at, count, mmsi, span, utc } from './format.js';
import { card, h, heading, link, live, select, table } from './ui.js';

const hourMs = 3600e3;
const periods = [[3, '3 hours'], [12, '12 hours'], [36, '36 hours']];
const lengthS = period => (Date.parse(period.end) - Date.parse(period.start)) / 1000;
const airName = use => `${use.name || use.message} from ${use.sender} to ${use.to === null ? 'many ships' : mmsi(use.to)}`;

function draw(timeline) {
  const [since, until] = [Date.parse(timeline.since), Date.parse(timeline.until)];
  const percent = ms => Math.max(0, Math.min(100, 100 * (ms - since) / (until - since)));
  const placed = (element, style) => Object.assign(element.style, style) && element;
  const bar = (kind, period, text, height = 1) => {
    const [left, right] = [percent(Date.parse(period.start)), percent(Date.parse(period.end))];
    const title = `${text}, ${utc(period.start)} to ${utc(period.end)} UTC`;
    return placed(h(`span.bar.${kind}`, { title, role: 'img', ariaLabel: title }), { left: `${left}%`, width: `${right - left}%`, height: `${height * 100}%` });
  };
  const lane = (name, bars) => [h('bdi', {}, name), h('div.lane', {}, bars, placed(h('span.now'), { left: `${percent(timeline.now)}%` }))];
  const stepMs = (until - since) / 6;
  const first = Math.ceil(since / stepMs) * stepMs;
  const axis = [h('span', {}, 'UTC'), h('div.axis', {}, Array.from({ length: 6 }, (_, index) => first + index * stepMs)
    .filter(ms => percent(ms) < 92).map(ms => placed(h('span', {}, new Date(ms).toISOString().slice(11, 16)), { left: `${percent(ms)}%` })))];
  const most = Math.max(...timeline.load.map(bin => bin.bytes), 1);
  const always = [{ start: timeline.since, end: timeline.until }];
  const air = timeline.satellites.flatMap(satellite => satellite.air.map(use => ({ ...use, satellite: satellite.name })))
    .sort((a, b) => b.start.localeCompare(a.start));
  return [
    timeline.satellites.map(satellite => card(satellite.name, h('div.timeline', {},
      axis.map(part => part.cloneNode(true)),
      lane('Feeder contacts', (satellite.contacts ?? always).map(contact => bar('contact', contact, satellite.contacts ? 'Contact' : 'Taken to be always up'))),
      lane('Keep-out', satellite.keep_out.map(period => bar('keep-out', period, 'Keep-out'))),
      lane('On the air', satellite.air.map(use => bar('air', use, airName(use)))),
      [...Map.groupBy(satellite.passes, pass => pass.mmsi)].map(([number, passes]) =>
        lane(passes[0].ship ?? mmsi(number), passes.map(pass => bar('pass', pass, `Pass up to ${pass.max_elevation_deg}°`))))))),
    card('Planned load', h('div.timeline.tall', {},
      axis,
      lane(`Messages: ${count(timeline.load.reduce((sum, bin) => sum + bin.messages, 0))}`,
        timeline.load.map(bin => bar('load', bin, `${count(bin.messages)} messages, ${count(bin.bytes)} bytes`, Math.max(0.08, bin.bytes / most)))))),
    card('What the air was used for', table(air.slice(0, 20), {
      Message: use => [link(`#/messages/${use.message}`, use.name || use.message), h('small', {}, use.sender)],
      For: use => h('span.nowrap', {}, span(lengthS(use))),
      To: use => use.to === null ? 'Many ships' : mmsi(use.to),
      From: use => at(use.start),
      Satellite: use => use.satellite,
    }, 'Nothing was transmitted in this period.')),
  ];
}

export function timeline() {
  let shift = 0;
  const period = select({ ariaLabel: 'Period', onchange: () => region.update() }, periods, 12);
  const load = async () => {
    const [now, lengthMs] = [Date.parse(session.status.time), period.value * hourMs];
    const since = now + (shift / 2 - 1 / 4) * lengthMs;
    return { ...await get('timeline', { since: new Date(since).toISOString(), until: new Date(since + lengthMs).toISOString() }), now };
  };
  const region = live(load, draw, 5000);
  const move = (label, to) => h('button', { type: 'button', onclick: () => { shift = to(); region.update(); } }, label);
  return [
    heading('Timeline', 'Passes over the ships with the most waiting, feeder contacts, keep-out times and load. The red line is now.',
      h('div.actions', {}, period, move('Earlier', () => shift - 1), move('Now', () => 0), move('Later', () => shift + 1))),
    region,
  ];
}
