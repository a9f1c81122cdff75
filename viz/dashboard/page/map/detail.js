// How large things are drawn. The more there are for each pixel of the map, the less detail they get.

// The least pixels of map for each vehicle, and then its length. At length 0 it is only a dot.
const LENGTHS = [[6000, 28], [2400, 21], [900, 15], [450, 10], [0, 0]];
const BUILT_ON = 0.35; // streets keep vehicles to about this share of a real region

// It depends on the zoom, and not on who is in view, so that it does not flicker.
export function lengthFor(count, { bounds: [west, south, east, north], onRoads }, view) {
  const pixels = (east - west) * (north - south) * (onRoads ? BUILT_ON : 1) * (view.scale / view.unit) ** 2;
  return LENGTHS.find(([least]) => pixels / Math.max(count, 1) >= least)[1];
}

// Sets `left` and `top`, on the screen, for each mark. Those that `stand` on one spot are set out in rows
// round it, with a cell of so many pixels for each. Returns those groups.
export function setOut(marks, view, stands, width, height, most) {
  const spots = new Map();
  for (const mark of marks) {
    [mark.left, mark.top] = [view.left(mark.x), view.top(mark.y)];
    if (!width || !stands(mark)) continue;
    const spot = Math.round(mark.left) * 8192 + Math.round(mark.top);
    if (spots.has(spot)) spots.get(spot).push(mark);
    else spots.set(spot, [mark]);
  }
  return [...spots.values()].filter((group) => group.length > 1).map((group) => {
    const { left, top } = group[0];
    const cells = Math.min(group.length, most);
    const columns = Math.ceil(Math.sqrt((cells * height) / width));
    const rows = Math.ceil(cells / columns);
    group.forEach((mark, k) => {
      mark.left = left + (((k % cells) % columns) - (columns - 1) / 2) * width;
      mark.top = top + (Math.floor((k % cells) / columns) - (rows - 1) / 2) * height;
      mark.hidden = k >= cells;
    });
    return { marks: group, left, top, half: Math.max(columns * width, rows * height) / 2 };
  });
}

// The quickest way to show thousands: a square of whole pixels for each.
export function drawDots(pen, marks, colour, size) {
  pen.fillStyle = colour;
  for (const { left, top } of marks) pen.fillRect(Math.round(left - size / 2), Math.round(top - size / 2), size, size);
}
