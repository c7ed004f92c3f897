// The map's canvas: what is drawn on it, and how it is moved by pointer and keyboard.
import { circle, distanceKm, graticule, landPath, projections, trace } from './projections.js';
import { h } from './ui.js';

const colours = {
  sea: '#d9e9f4', land: '#f7f4ea', coast: '#8fa3b1', grid: '#5a697726', ship: '#44637c', waiting: '#c2620a', inside: '#08694a',
  satellite: '#0069a5', silenced: '#a62a1a', station: '#6b3fa0', text: '#1b2835',
};
const mostLabels = 25;
const reachPx = 12;

/** onArea is told of a circle while it is drawn, and onShip of a ship that is clicked. */
export function chart({ onArea, onShip }) {
  const canvas = h('canvas.map', { tabIndex: 0, role: 'img', ariaLabel: 'Map. Arrow keys move it, and plus and minus zoom.' });
  const pen = canvas.getContext('2d');
  const state = { land: null, ships: [], satellites: [], area: null, isDrawing: false };
  let projection, view, land, grid, places, inside, frame;

  const scale = () => Math.min(canvas.clientWidth / (projection.isPolar ? 1 : 2), canvas.clientHeight) / view.span;
  const toScreen = ([x, y]) => [(x - view.x) * scale() + canvas.clientWidth / 2, (y - view.y) * scale() + canvas.clientHeight / 2];
  const toPlane = (x, y) => [(x - canvas.clientWidth / 2) / scale() + view.x, (y - canvas.clientHeight / 2) / scale() + view.y];
  const redraw = () => frame ??= requestAnimationFrame(draw);

  function placeShips() {
    places = new Float32Array(state.ships.length * 2);
    state.ships.forEach(({ lat, lon }, index) => places.set(projection.shows(lat) ? projection.project(lat, lon) : [NaN, NaN], index * 2));
    findInside();
  }

  function findInside() {
    const { area } = state;
    const mayReach = ship => Math.abs(ship.lat - area.lat) * 110 <= area.radius_km;
    inside = area ? state.ships.map(ship => mayReach(ship) && distanceKm([area.lat, area.lon], [ship.lat, ship.lon]) <= area.radius_km) : [];
  }

  function paint(path, stroke, fill, widthPx = 1) {
    pen.lineWidth = widthPx / scale();
    pen.strokeStyle = stroke;
    pen.fillStyle = fill ?? '#0000';
    pen.fill(path);
    pen.stroke(path);
  }

  function drawShapes() {
    const disc = (lat, lon, radiusKm, colour) => {
      const edge = circle(lat, lon, radiusKm);
      paint(trace(projection, edge), colour, edge.every(([edgeLat]) => projection.shows(edgeLat)) ? `${colour}1c` : null);
    };
    if (land) {
      // The fill covers the borders between countries, and leaves the outer half of the coast's line.
      paint(land, colours.coast, null, 2);
      paint(land, colours.land, colours.land, 0.5);
    }
    paint(grid, colours.grid);
    for (const { position, silenced, keep_out: keepOut } of state.satellites) {
      keepOut.forEach(area => disc(area.lat, area.lon, area.radius_km, colours.silenced));
      if (position) {
        const colour = silenced ? colours.silenced : colours.satellite;
        paint(trace(projection, position.track.map(point => [point.lat, point.lon])), `${colour}90`, null, 1.5);
        disc(position.lat, position.lon, position.footprint_km, colour);
      }
    }
    if (state.area) {
      disc(state.area.lat, state.area.lon, state.area.radius_km, colours.inside);
    }
  }

  function label(text, x, y) {
    pen.lineWidth = 3;
    pen.strokeStyle = '#ffffffd0';
    pen.fillStyle = colours.text;
    pen.strokeText(text, x + 9, y + 4);
    pen.fillText(text, x + 9, y + 4);
  }

  // Ships that share a cell of two pixels are drawn once, which keeps a crowded sea quick.
  function drawShips(width, height) {
    const [[left, top], perDegree] = [toScreen([0, 0]), scale()];
    const taken = new Uint8Array((width + 2) * (height + 2) >> 2);
    const layers = { ship: [], inside: [], waiting: [] };
    for (let index = 0; index < state.ships.length; index++) {
      const x = left + places[index * 2] * perDegree;
      const y = top + places[index * 2 + 1] * perDegree;
      if (x >= 0 && x < width && y >= 0 && y < height) {
        const cell = (y >> 1) * ((width + 2) >> 1) + (x >> 1);
        const plain = inside[index] ? layers.inside : layers.ship;
        const layer = state.ships[index].waiting > 0 ? layers.waiting : plain;
        if (!taken[cell] || layer === layers.waiting) {
          taken[cell] = 1;
          layer.push(index, x, y);
        }
      }
    }
    const isSparse = layers.ship.length + layers.inside.length < 3 * 500;
    for (const [name, layer] of Object.entries(layers)) {
      const side = isSparse || name === 'waiting' ? 6 : 2;
      pen.fillStyle = colours[name];
      for (let at = 0; at < layer.length; at += 3) {
        pen.fillRect((layer[at + 1] | 0) - side / 2, (layer[at + 2] | 0) - side / 2, side, side);
      }
    }
    const named = isSparse ? [...layers.waiting, ...layers.inside, ...layers.ship] : layers.waiting;
    const written = [];
    for (let at = 0; at < named.length && written.length < mostLabels; at += 3) {
      const [ship, x, y] = [state.ships[named[at]], named[at + 1], named[at + 2]];
      if (written.every(([otherX, otherY]) => Math.abs(otherX - x) > 110 || Math.abs(otherY - y) > 14)) {
        written.push([x, y]);
        label(`${ship.name ?? ship.mmsi}${ship.waiting ? ` (${ship.waiting})` : ''}`, x, y);
      }
    }
  }

  function mark(lat, lon, colour, text, radiusPx) {
    if (projection.shows(lat)) {
      const [x, y] = toScreen(projection.project(lat, lon));
      pen.fillStyle = colour;
      pen.beginPath();
      pen.arc(x, y, radiusPx, 0, 2 * Math.PI);
      pen.fill();
      label(text, x, y + 10);
    }
  }

  function draw() {
    frame = null;
    const [width, height, ratio] = [canvas.clientWidth, canvas.clientHeight, devicePixelRatio];
    [canvas.width, canvas.height] = [width * ratio, height * ratio];
    pen.scale(ratio, ratio);
    pen.save();
    pen.translate(...toScreen([0, 0]));
    pen.scale(scale(), scale());
    const earth = new Path2D(projection.isPolar ? 'M110 0A110 110 0 1 0-110 0A110 110 0 1 0 110 0' : 'M-180-90H180V90H-180Z');
    paint(earth, colours.sea, colours.sea);
    pen.clip(earth);
    drawShapes();
    pen.restore();
    pen.font = '12px system-ui, sans-serif';
    drawShips(width, height);
    for (const { name, position, silenced, stations } of state.satellites) {
      stations.forEach(station => mark(station.lat, station.lon, colours.station, station.name, 4));
      if (position) {
        mark(position.lat, position.lon, silenced ? colours.silenced : colours.satellite, name, 6);
      }
    }
  }

  function zoom(factor, x = canvas.clientWidth / 2, y = canvas.clientHeight / 2) {
    const [beforeX, beforeY] = toPlane(x, y);
    view.span = Math.max(0.5, Math.min(240, view.span / factor));
    const [afterX, afterY] = toPlane(x, y);
    pan((beforeX - afterX) * scale(), (beforeY - afterY) * scale());
  }

  function pan(xPx, yPx) {
    view.x = Math.max(-180, Math.min(180, view.x + xPx / scale()));
    view.y = Math.max(-110, Math.min(110, view.y + yPx / scale()));
    redraw();
  }

  function nearestShip(x, y) {
    const [planeX, planeY] = toPlane(x, y);
    let [nearest, least] = [null, reachPx / scale()];
    state.ships.forEach((ship, index) => {
      const distance = Math.hypot(places[index * 2] - planeX, places[index * 2 + 1] - planeY);
      if (distance < least) {
        [nearest, least] = [ship, distance];
      }
    });
    return nearest;
  }

  let drag = null;
  const placeOf = event => projection.invert(...toPlane(event.offsetX, event.offsetY));
  canvas.onpointerdown = event => {
    canvas.setPointerCapture(event.pointerId);
    drag = { x: event.offsetX, y: event.offsetY, movedPx: 0, centre: state.isDrawing || event.shiftKey ? placeOf(event) : null };
  };
  canvas.onpointermove = event => {
    if (drag?.centre) {
      const [lat, lon] = drag.centre.map(degrees => +degrees.toFixed(2));
      onArea({ lat, lon, radius_km: Math.max(1, Math.round(distanceKm(drag.centre, placeOf(event)))) }, false);
    } else if (drag) {
      pan(drag.x - event.offsetX, drag.y - event.offsetY);
      drag = { x: event.offsetX, y: event.offsetY, movedPx: drag.movedPx + Math.hypot(drag.x - event.offsetX, drag.y - event.offsetY) };
    }
  };
  canvas.onpointerup = event => {
    if (drag?.centre) {
      onArea(state.area, true);
    } else if (drag?.movedPx < 4) {
      onShip(nearestShip(event.offsetX, event.offsetY));
    }
    drag = null;
  };
  canvas.onpointercancel = () => drag = null;
  canvas.onwheel = event => {
    event.preventDefault();
    zoom(event.deltaY < 0 ? 1.25 : 0.8, event.offsetX, event.offsetY);
  };
  const keys = {
    ArrowLeft: () => pan(-60, 0), ArrowRight: () => pan(60, 0), ArrowUp: () => pan(0, -60), ArrowDown: () => pan(0, 60),
    '+': () => zoom(1.5), '=': () => zoom(1.5), '-': () => zoom(1 / 1.5),
  };
  canvas.onkeydown = event => {
    if (keys[event.key] && !event.ctrlKey && !event.metaKey) {
      event.preventDefault();
      keys[event.key]();
    }
  };

  function project(name) {
    projection = projections[name];
    view = { ...projection.home };
    grid = graticule(projection);
    set({ land: state.land, ships: state.ships });
  }

  function set(changes) {
    Object.assign(state, changes);
    if (changes.land) {
      land = landPath(projection, state.land);
    }
    if (changes.ships) {
      placeShips();
    } else if ('area' in changes) {
      findInside();
    }
    canvas.classList.toggle('drawing', state.isDrawing);
    redraw();
  }

  project('north');
  new ResizeObserver(redraw).observe(canvas);
  return { canvas, project, set, zoom };
}
