import { isUnder, type PathInput, parsePath } from './paths'
import type { Dict } from './values'

type Paths = PathInput | readonly string[]

/**
 * Validation messages by path: `errors` in templates and regions, `$errors` in expressions. A path also covers what
 * lies under it, and `*` stands for any key.
 *
 * @example
 * errors.first('title')
 * errors.has('tags.*')
 */
export class ErrorBag {
  /** Every message, by path. */
  readonly messages: () => Readonly<Dict<string[]>>

  constructor(messages: () => Readonly<Dict<string[]>>) {
    this.messages = messages
  }

  /** The paths that have a message. */
  keys(): string[] {
    return Object.keys(this.messages())
  }

  /** The messages at or under a path, or all of them. */
  get(path: PathInput = []): string[] {
    const pattern = parsePath(path)
    return Object.entries(this.messages()).flatMap(([key, messages]) =>
      isUnder(parsePath(key), pattern) ? messages : [],
    )
  }

  /** The first message at or under a path, or the first of all. */
  first(path?: PathInput): string | undefined {
    return this.get(path)[0]
  }

  /** Whether the path has a message. With several paths, whether each has. */
  has(...paths: PathInput[]): boolean {
    return this.any() && paths.every((path) => this.get(path).length > 0)
  }

  /** Whether any of the paths has a message. */
  hasAny(...paths: Paths[]): boolean {
    return paths.flat().some((path) => this.has(`${path}`))
  }

  /** Whether none of the paths has a message. */
  missing(...paths: Paths[]): boolean {
    return !this.hasAny(...paths)
  }

  all(): string[] {
    return this.get()
  }

  count(): number {
    return this.get().length
  }

  any(): boolean {
    return this.count() > 0
  }

  isEmpty(): boolean {
    return !this.any()
  }

  isNotEmpty(): boolean {
    return this.any()
  }

  toJSON(): Readonly<Dict<string[]>> {
    return this.messages()
  }
}
