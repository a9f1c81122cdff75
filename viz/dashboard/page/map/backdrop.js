// What lies behind all that moves: the ground, and on it the zones' shading. Both are slow to draw, so each
// is kept as a picture and drawn again only when it must be.

import { make, penFor } from "../dom.js";
import { colours } from "../theme.js";

const SETTLED_MS = 120; // a large city is drawn again only once the view has come to rest
const SLOW_MS = 12;
const SHADING_MS = 400; // while playing

export class Backdrop {
  constructor(ground, zones) {
    Object.assign(this, { ground, zones, bare: make("canvas"), shaded: make("canvas") });
  }

  // So that all is drawn afresh.
  forget() {
    this.drawnAs = this.shadedAs = null;
  }

  // Returns whether it is up to date. If not, it should be drawn again soon.
  draw(pen, view, values, most, playing) {
    const [where, now, last] = [String(view.box()), performance.now(), this.drawnAs];
    if (where !== last?.where && last?.isSlow && now - view.movedAt < SETTLED_MS) {
      // Meanwhile the last picture is slid and stretched into place.
      const [west, south, east, north] = last.box;
      Object.assign(pen, { fillStyle: colours().land }).fillRect(0, 0, view.width, view.height);
      pen.drawImage(this.shaded, view.left(west), view.top(north), (east - west) * view.scale, (north - south) * view.scale);
      return false;
    }
    if (where !== last?.where) this.drawGround(view, where);
    const what = `${most} ${values}`;
    if (what !== this.shadedAs?.what && !(playing && now - this.shadedAs?.at < SHADING_MS)) {
      const [shading] = penFor(this.shaded, view.width, view.height, true);
      shading.drawImage(this.bare, 0, 0, view.width, view.height);
      this.zones.fill(shading, view, values, most);
      this.shadedAs = { what, at: now };
    }
    pen.drawImage(this.shaded, 0, 0, view.width, view.height);
    return what === this.shadedAs.what;
  }

  drawGround(view, where) {
    const started = performance.now();
    this.ground.draw(penFor(this.bare, view.width, view.height, true)[0], view, this.zones);
    // A canvas may finish a large city's strokes later, and so take longer than it seems to.
    this.drawnAs = { where, box: view.box(), isSlow: this.ground.isLarge || performance.now() - started > SLOW_MS };
    this.shadedAs = null;
  }
}
