// Reads what samples/packing.py packs.

export const WORD = 2 ** 16;

export function unpacked(text) {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let k = 0; k < bytes.length; k++) bytes[k] = letters.charCodeAt(k);
  return new Uint16Array(bytes.buffer);
}

// Pairs of steps on the run's lattice, as x and y in km.
export function inKm(steps, [west, south, km]) {
  const points = new Float32Array(steps.length);
  for (let k = 0; k < steps.length; k++) points[k] = (k % 2 ? south : west) + steps[k] * km;
  return points;
}

// Polylines, each as its x and y in km.
export function linesOf(text, lattice) {
  const lines = [];
  for (let rest = unpacked(text); rest.length; ) {
    const end = 2 + 2 * (rest[0] * WORD + rest[1]);
    const steps = rest.subarray(2, end);
    for (let k = 2; k < steps.length; k++) steps[k] += steps[k - 2]; // 16 bits wrap round, as they did when packed
    lines.push(inKm(steps, lattice));
    rest = rest.subarray(end);
  }
  return lines;
}
