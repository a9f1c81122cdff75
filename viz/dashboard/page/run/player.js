// The page's clock. It runs over the samples that have come, and asks for more ahead of itself.

const LONGEST_STRIDE_S = 0.15; // after a slow moment the clock goes on, and does not leap
const AHEAD_S = 3;
// To see how the trips under way will end, it asks this far ahead; and further while it keeps few marks.
const [FURTHEST_AHEAD_MIN, FEW_MARKS] = [240, 3e6];
const STRIDE_MIN = 15;

export class Player {
  playing = false;

  // `speed` is simulated minutes a second.
  constructor(need, speed) {
    Object.assign(this, { need, speed });
    this.reset(1);
  }

  reset(tick) {
    // `known` is the time of the last sample, and `goal` one that is wanted but not yet known.
    Object.assign(this, { tick, time: 0, goal: null, known: -tick, needed: -1, ended: false });
  }

  get atEnd() {
    return this.ended && this.time >= this.known;
  }

  received(count, ended) {
    Object.assign(this, { known: +(this.known + count * this.tick).toFixed(6), ended });
  }

  seek(time) {
    this.goal = Math.max(time, 0);
    this.advance(0);
  }

  // The first sample that shows what happened at a time.
  after = (time) => Math.ceil(time / this.tick - 1e-6) * this.tick;

  pause() {
    this.playing = false;
    this.seek(this.after(this.time));
  }

  advance(seconds) {
    const wanted = this.goal ?? this.time + (this.playing ? this.speed * Math.min(seconds, LONGEST_STRIDE_S) : 0);
    this.time = Math.max(Math.min(wanted, this.known), 0);
    if (wanted <= this.known + 1e-9 || this.ended) this.goal = null;
    if (this.atEnd) this.playing = false;
    this.askFor(wanted + (this.playing ? this.speed * AHEAD_S : 2 * this.tick));
  }

  // The figures of those who have called are known until a time, and only more samples can add to them.
  // `marks` is how many vehicles and people there are in the samples so far.
  followCallers(knownUntil, marks) {
    const wanted = this.time + (this.playing ? this.speed * AHEAD_S : 0);
    const hasRoom = this.known < this.time + FURTHEST_AHEAD_MIN || marks < FEW_MARKS;
    if (knownUntil < wanted && hasRoom) this.askFor(this.known + Math.max(STRIDE_MIN, this.tick));
  }

  askFor(time) {
    if (this.ended || time <= this.needed) return;
    this.needed = time + 1;
    this.need(this.needed);
  }
}
