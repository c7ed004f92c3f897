// How values are shown.
import { session } from './api.js';
import { h } from './ui.js';

const tones = {
  good: ['done', 'delivered', 'sent', 'active', 'connected', 'taken', 'on air', 'in view'],
  busy: ['on_board', 'transmitting', 'staged', 'acknowledged', 'waiting'],
  warn: ['expired', 'warning', 'no contact', 'rolled back'],
  bad: ['critical', 'failed', 'refused', 'fault', 'silent'],
};

export const sentence = text => text.charAt(0).toUpperCase() + text.slice(1);

export const words = name => sentence(name.replaceAll('_', ' '));

export function badge(name, label = words(name)) {
  const tone = Object.keys(tones).find(key => tones[key].includes(name));
  return h(tone ? `span.badge.${tone}` : 'span.badge', {}, label);
}

export const count = number => number.toLocaleString('en');

export function size(bytes) {
  const text = bytes < 1024 ? `${bytes} B` : bytes < 1024 ** 2 ? `${+(bytes / 1024).toFixed(1)} kB` : `${+(bytes / 1024 ** 2).toFixed(1)} MB`;
  return h('span.nowrap', {}, text);
}

export function span(seconds) {
  const minutes = Math.round(seconds / 60);
  return seconds < 60 ? `${Math.round(seconds)} s`
    : minutes < 60 ? `${minutes} min`
    : minutes < 2880 ? `${Math.floor(minutes / 60)} h ${minutes % 60} min`
    : `${Math.round(minutes / 1440)} days`;
}

export const utc = iso => iso.slice(0, 19).replace('T', ' ');

export const at = iso => iso && h('time', { dateTime: iso }, utc(iso));

/** A time as its distance from the gateway's clock, which retell keeps current. */
export const when = iso => iso && retell(h('time.relative', { dateTime: iso, title: `${utc(iso)} UTC` }));

/** The same for what has happened, which a fast clock may have stamped after the last time that it told us. */
export const ago = iso => iso && retell(h('time.relative.past', { dateTime: iso, title: `${utc(iso)} UTC` }));

export function retell(element) {
  const seconds = (Date.parse(element.dateTime) - Date.parse(session.status.time)) / 1000;
  const isNow = seconds > -5 && (seconds < 5 || element.classList.contains('past'));
  element.textContent = isNow ? 'now' : seconds > 0 ? `in ${span(seconds)}` : `${span(-seconds)} ago`;
  return element;
}

export const mmsi = number => String(number).padStart(9, '0');

export const ship = (number, name) => name ? [h('bdi', {}, name), h('small', {}, mmsi(number))] : mmsi(number);

export const position = (lat, lon) =>
  `${Math.abs(lat).toFixed(2)}° ${lat < 0 ? 'S' : 'N'}, ${Math.abs(lon).toFixed(2)}° ${lon < 0 ? 'W' : 'E'}`;
