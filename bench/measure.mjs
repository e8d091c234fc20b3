const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1]

/** Runs measurements in turn, after a round to warm up, and gives the median of each. */
export async function interleave(rounds, ...measurements) {
  const results = measurements.map(() => [])
  for (let round = 0; round <= rounds; round++) {
    for (const [i, measure] of measurements.entries()) results[i].push(await measure())
  }
  return results.map((values) => median(values.slice(1)))
}

/** Measures milliseconds per run. */
export const timed =
  (run, times = 1) =>
  async () => {
    const start = performance.now()
    for (let i = 0; i < times; i++) await run()
    return (performance.now() - start) / times
  }

export function heapUsed() {
  gc()
  gc()
  return process.memoryUsage().heapUsed
}
