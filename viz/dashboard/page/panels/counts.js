// What has become of the requests so far, in one line.

export const UNSERVED = { rejected: "rejected", declined: "declined", cancelled: "cancelled", no_show: "did not come" };
export const MISHAPS = { broken_promises: "had a promise broken", missed_connections: "missed a train" };

export function countsText(metrics) {
  const occurring = (kinds) => Object.entries(kinds).flatMap(([name, words]) => (metrics[name] ? [`${metrics[name]} ${words}`] : []));
  const outcomes = [`${metrics.served} of ${metrics.requests} arrived`, ...occurring(UNSERVED)];
  const onTime = metrics.on_time === null ? [] : [`${Math.round(metrics.on_time)}% picked up on time`];
  return [outcomes, [...onTime, ...occurring(MISHAPS)]]
    .filter((parts) => parts.length)
    .map((parts) => parts.join(", "))
    .join("; ");
}

export const onTimeText = (metrics) => `Of those who have arrived. A pick-up is on time if the wait is at most ${metrics.on_time_min} min longer than was quoted.`;
