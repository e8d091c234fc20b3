import { isPlain } from '../protocol/values'
import type { Analysis, Piece } from './analyse'
import { toText } from './escape'
import type { Hole } from './holes'
import { Html, Placeholder, type Position, Raw, stringifyHole, Template, Written } from './template'

/** A step from the root of a render towards a hole: into a template's hole, or into a list. */
interface Step {
  parent: Step | undefined
  template?: Template
  hole?: number
}

/** The `wire:key` of the nearest element round a hole, within the hole's own template. */
function keyAround({ analysis, values }: Template, hole: number): string | undefined {
  const open: { tag: string; key?: Piece[] | undefined }[] = []
  for (const token of analysis.tokens) {
    if (token.pieces.includes(hole)) break
    if (token.type === 'open' && !token.empty) open.push(token)
    if (token.type === 'close')
      open.splice(
        Math.max(
          0,
          open.findLastIndex(({ tag }) => tag === token.tag),
        ),
      )
  }
  const key = open.findLast((element) => element.key)?.key
  return key?.map((piece) => (typeof piece === 'number' ? toText(values[piece]) : '')).join('\0')
}

function positionOf(step: Step | undefined, origin: Position): Position {
  if (!step) return origin
  const outer = positionOf(step.parent, origin)
  if (!step.template) return { ...outer, ambiguous: true }
  const key = keyAround(step.template, step.hole as number)
  return {
    ...outer,
    path: `${outer.path}/<${step.template.analysis.hash}>${step.hole}${key ? JSON.stringify(key) : ''}`,
    ambiguous: outer.ambiguous && !key,
  }
}

const TOP: Position = { path: '', ambiguous: false }

const isThenable = (value: object): value is PromiseLike<unknown> => typeof (value as Promise<void>).then === 'function'

/** A settled tree, with estimates of the length of its HTML and of the memory that it takes. */
export interface Render {
  tree: unknown
  length: number
  bytes: number
}

class Settler {
  /** Roughly, the characters of the HTML and the bytes that the tree takes in memory. */
  length = 0
  bytes = 0
  readonly pending: Promise<void>[] = []

  constructor(
    private readonly owner: unknown,
    private readonly origin: Position,
  ) {}

  /** Puts the settled form of `value` in `slots[index]`, now or once it is known. */
  place(slots: unknown[], index: number, value: unknown, step: Step | undefined): void {
    if (value instanceof Template) slots[index] = this.template(value, step)
    else if (typeof value !== 'object' || value === null) slots[index] = this.count(value)
    else if (value instanceof Placeholder)
      this.place(slots, index, value.fill(this.owner as never, positionOf(step, this.origin)), step)
    else if (value instanceof Html) slots[index] = this.count(value)
    else if (isThenable(value)) this.wait(value, (result) => this.place(slots, index, result, step))
    else if (Symbol.iterator in value) {
      const items = [...(value as Iterable<unknown>)]
      const inside = { parent: step }
      for (let i = 0; i < items.length; i++) this.place(items, i, items[i], inside)
      this.bytes += 32 + 8 * items.length
      slots[index] = items
    } else slots[index] = isPlain(value) ? value : this.count(toText(value))
  }

  private count<T>(value: T): T {
    const text =
      typeof value === 'string'
        ? value
        : typeof value === 'object'
          ? (value as { text?: string } | null)?.text
          : undefined
    if (text === undefined) return value
    this.length += text.length
    // A child's version can repeat its slots, and the pieces of a text that was joined take room too.
    this.bytes +=
      text === value
        ? 24 + 2 * text.length
        : 128 + 4 * text.length + 2 * ((value as { version?: string }).version?.length ?? 0)
    return value
  }

  private template(template: Template, parent: Step | undefined): Template {
    const { analysis, values } = template
    let copy: unknown[] | undefined
    this.length += analysis.source.length
    this.bytes += 96 + 8 * values.length
    for (let hole = 0; hole < values.length; hole++) {
      const value = values[hole]
      if (typeof value !== 'object' || value === null || value instanceof Raw) {
        this.count(value)
        continue
      }
      // A template may be a constant that many renders share, so it is never changed.
      copy ??= [...values]
      if ((analysis.holes[hole] as Hole).kind === 'content') this.place(copy, hole, value, { parent, template, hole })
      else this.write(copy, analysis, hole, value)
    }
    return copy ? new Template(analysis, copy) : template
  }

  private write(slots: unknown[], analysis: Analysis, hole: number, value: unknown): void {
    if (value instanceof Object && isThenable(value))
      this.wait(value, (result) => this.write(slots, analysis, hole, result))
    else slots[hole] = this.count(new Written(stringifyHole(analysis, hole, value)))
  }

  private wait(promise: PromiseLike<unknown>, then: (result: unknown) => void): void {
    const done = Promise.resolve(promise).then(then)
    // The first failure ends the render, and nobody is left to hear of a second.
    done.catch(() => {})
    this.pending.push(done)
  }
}

/**
 * Resolves the promises and placeholders in a render. The result is a tree of templates, lists and plain values that
 * nothing else can change, so it can be compared with a later one. `origin` is the position of `node` itself.
 */
export function settle(node: unknown, owner: unknown, origin = TOP): Render | Promise<Render> {
  const root: [unknown] = [undefined]
  const settler = new Settler(owner, origin)
  const finish = (): Render | Promise<Render> =>
    settler.pending.length
      ? Promise.all(settler.pending.splice(0)).then(finish)
      : { tree: root[0], length: settler.length, bytes: settler.bytes }
  settler.place(root, 0, node, undefined)
  return finish()
}

/** A position's path without the templates on it, which stays the same when their text is edited. */
export const withoutTemplates = (path: string): string => path.replace(/\/<\w+>/g, '/')
