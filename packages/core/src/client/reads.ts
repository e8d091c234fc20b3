import type { Track } from './region'

/** What one reader has read, for a framework that asks "has anything changed?" of a store. */
export class Reads {
  readonly #seen = new Map<string, [read: () => unknown, value: unknown]>()
  #version = 0

  readonly track: Track = (key, read) => {
    const value = read()
    if (!this.#seen.has(key)) this.#seen.set(key, [read, value])
    return value
  }

  /** A number that goes up when something that was read has changed. */
  readonly version = (): number => {
    for (const entry of this.#seen.values()) {
      const value = entry[0]()
      if (!Object.is(value, entry[1])) this.#version++
      entry[1] = value
    }
    return this.#version
  }
}

/** The same for a framework with reactive cells: each read touches a cell of its own, which changes when the value does. */
export class Signals {
  readonly #cells = new Map<string, [read: () => unknown, value: unknown, cell: { value: number }]>()
  readonly #createCell: () => { value: number }
  #version = 0

  constructor(createCell: () => { value: number }) {
    this.#createCell = createCell
  }

  readonly track: Track = (key, read) => {
    const value = read()
    const entry = this.#cells.get(key) ?? [read, value, this.#createCell()]
    this.#cells.set(key, entry)
    // Reading the cell subscribes the running effect. A minifier would drop a bare property read.
    Reflect.get(entry[2], 'value')
    return value
  }

  /** Call when anything may have changed. */
  readonly update = (): void => {
    for (const entry of this.#cells.values()) {
      const [read, previous, cell] = entry
      entry[1] = read()
      if (!Object.is(entry[1], previous)) cell.value = ++this.#version
    }
  }
}
