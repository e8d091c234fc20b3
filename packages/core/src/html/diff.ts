import type { Patch, Step } from '../protocol/patch'
import type { Piece } from './analyse'
import { analyseRaw, type Part, type Shell, structureOf } from './structure'
import { Embedded, Raw, stringify, stringifyHole, Template, Written } from './template'

/** An element or an embedded part, with the text before it. It is what the browser counts as one item. */
interface Item {
  lead: string
  node: Shell | Embedded | undefined
  /** The template that an element is from. */
  template: Template
}

/** An element with less fixed text than this, and no templates in it, is sent whole. */
const SMALL = 160
/** With more changed items than this, their HTML is quicker to parse in one piece than their patches are one by one. */
const MANY = 40

/** What a browser leaves where it is. Anything else in these, it moves or wraps. */
const ONLY_CHILDREN: Record<string, RegExp | undefined> = Object.assign(Object.create(null), {
  table: /^(caption|colgroup|thead|tbody|tfoot|template|script|style)$/,
  colgroup: /^(col|template)$/,
  tr: /^(td|th|template|script)$/,
  ...Object.fromEntries(['thead', 'tbody', 'tfoot'].map((tag) => [tag, /^(tr|template|script)$/])),
})

function sameValues(a: unknown[], b: unknown[], from: number, to: number): boolean {
  for (let i = from; i < to; i++) if (a[i] !== b[i] && !sameValue(a[i], b[i])) return false
  return true
}

function sameValue(a: unknown, b: unknown): boolean {
  if (typeof b !== 'object' || typeof a !== 'object') return false
  if (b instanceof Template) {
    return (
      a instanceof Template &&
      a.analysis === b.analysis &&
      !b.analysis.volatile &&
      sameValues(a.values, b.values, 0, b.values.length)
    )
  }
  if (Array.isArray(b)) return Array.isArray(a) && a.length === b.length && sameValues(a, b, 0, b.length)
  if (b instanceof Embedded) {
    return (
      a instanceof Embedded &&
      a.identity === b.identity &&
      b.version !== undefined &&
      (b.version === '' || a.version === b.version)
    )
  }
  return (
    (b instanceof Raw ? a instanceof Raw : b instanceof Written && a instanceof Written) &&
    (a as Raw).text === (b as Raw).text
  )
}

function sameNode(a: Item, { node, template }: Item): boolean {
  if (!node || node instanceof Embedded) return node ? sameValue(a.node, node) : !a.node
  return (
    a.node === node &&
    !template.analysis.volatile &&
    sameValues(a.template.values, template.values, node.first, node.end)
  )
}

const same = (a: Item, b: Item): boolean => sameNode(a, b) && a.lead === b.lead

function write(pieces: Piece[], { analysis, values }: Template): string {
  let text = ''
  for (const piece of pieces) text += typeof piece === 'string' ? piece : stringifyHole(analysis, piece, values[piece])
  return text
}

function writePart(part: Part, template: Template): string {
  if (typeof part === 'number') return stringifyHole(template.analysis, part, template.values[part])
  if (Array.isArray(part)) return write(part, template)
  let text = write(part.open, template)
  for (const inner of part.content) text += writePart(inner, template)
  return text + write(part.close, template)
}

const writeItem = ({ lead, node, template }: Item): string =>
  lead + (node instanceof Embedded ? node.text : node ? writePart(node, template) : '')

/** Lays some content out as items, however many templates and lists it comes from. */
class Flattener {
  readonly items: Item[] = []
  /** Something in it has a structure that only a parser could tell. */
  opaque = false
  private lead = ''

  parts(parts: Part[] | undefined, template: Template): void {
    if (!parts) this.opaque = true
    for (const part of parts ?? []) {
      if (typeof part === 'number') this.value(template.values[part], template, part)
      else if (Array.isArray(part)) this.lead += write(part, template)
      else this.add(part, template)
    }
  }

  private value(value: unknown, owner: Template, hole: number): void {
    if (value instanceof Template) this.parts(structureOf(value.analysis), value)
    else if (Array.isArray(value)) for (const item of value) this.value(item, owner, hole)
    else if (value instanceof Embedded) this.add(value, owner)
    else if (value instanceof Raw) {
      const analysis = analyseRaw(value.text)
      if (analysis) this.value(new Template(analysis, []), owner, hole)
      else this.opaque = true
    } else this.lead += typeof value === 'string' ? stringify(value) : stringifyHole(owner.analysis, hole, value)
  }

  add(node: Item['node'], template: Template): void {
    this.items.push({ lead: this.lead, node, template })
    this.lead = ''
  }
}

function itemsOf(parts: Part[], template: Template, tag: string): Item[] | undefined {
  const flattener = new Flattener()
  flattener.parts(parts, template)
  flattener.add(undefined, template)
  const { items, opaque } = flattener
  const allowed = ONLY_CHILDREN[tag]
  let checked: unknown
  for (const { node } of allowed ? items : []) {
    // A child's root in a table may be a row, which the browser wraps.
    if (node && node !== checked && (node instanceof Embedded ? tag === 'table' : !allowed?.test(node.tag))) return
    checked = node
  }
  return opaque ? undefined : items
}

const keyOf = ({ node, template }: Item): string | undefined =>
  node instanceof Embedded ? node.identity : node?.key && write(node.key, template)

/** For each new item, the index of the old one that it carries on from, or -1. */
function match(before: Item[], after: Item[]): { sources: Int32Array; start: number; end: number } {
  const sources = new Int32Array(after.length).fill(-1)
  const shift = before.length - after.length
  let [start, end] = [0, after.length]
  for (; start < end && start < before.length && same(before[start] as Item, after[start] as Item); start++)
    sources[start] = start
  for (; end > start && end + shift > start && same(before[end + shift - 1] as Item, after[end - 1] as Item); end--)
    sources[end - 1] = end + shift - 1

  // Most often the rest are still in their places, and no key need be looked up.
  const taken = new Uint8Array(before.length)
  for (let i = start; i < end && shift === 0; i++) {
    if (!sameNode(before[i] as Item, after[i] as Item)) continue
    sources[i] = i
    taken[i] = 1
  }
  const free = new Map<unknown, number[]>()
  for (let i = end + shift - 1; i >= start; i--) {
    if (taken[i]) continue
    const name = keyOf(before[i] as Item) ?? before[i]?.node
    free
      .set(name, free.get(name) ?? [])
      .get(name)
      ?.push(i)
  }
  for (let i = start; i < end; i++)
    if (sources[i] === -1) sources[i] = free.get(keyOf(after[i] as Item) ?? after[i]?.node)?.pop() ?? -1
  return { sources, start, end }
}

function diffItems(before: Item[], after: Item[]): Step[] {
  const { sources, start, end } = match(before, after)
  const steps: Step[] = []
  const keep = (from: number, count: number): void => {
    const last = steps.at(-1)
    if (Array.isArray(last) && typeof last[1] === 'number' && last[0] + last[1] === from) last[1] += count
    else if (count) steps.push([from, count])
  }
  keep(0, start)
  let changed = 0
  for (let i = start; i < end; i++) {
    const [item, source] = [after[i] as Item, sources[i] as number]
    const old = before[source]
    if (old && same(old, item)) {
      keep(source, 1)
      continue
    }
    const patch = old && ++changed <= MANY ? diffItem(old, item, false) : undefined
    if (patch) steps.push([source, patch])
    else if (typeof steps.at(-1) === 'string') steps[steps.length - 1] += writeItem(item)
    else steps.push(writeItem(item))
  }
  keep(sources[end] ?? 0, after.length - end)
  return steps
}

/** How an item differs from the one that it carries on from, or nothing if it is better sent whole. */
function diffItem(old: Item, item: Item, isRoot: boolean): Patch | undefined {
  const { node, template } = item
  const lead = isRoot || old.lead === item.lead ? undefined : item.lead
  if (node && sameNode(old, item)) return { tag: node instanceof Embedded ? '' : node.tag, lead }
  if (!node || node instanceof Embedded || old.node !== node || node.atomic) return
  const [was, is] = [old.template.values, template.values]
  if (
    !isRoot &&
    node.size < SMALL &&
    !is.slice(node.inner, node.end).some((value) => typeof value === 'object' && value !== null)
  )
    return
  const patch: Patch = {
    tag: node.tag,
    lead,
    open: sameValues(was, is, node.first, node.inner) ? undefined : write(node.open, template),
  }
  if (!template.analysis.volatile && node.inner === node.end) return patch
  const [before, after] = [itemsOf(node.content, old.template, node.tag), itemsOf(node.content, template, node.tag)]
  if (!before || !after) return
  return Object.assign(patch, { count: before.length, items: diffItems(before, after) })
}

/** How the root element of a settled render differs from that of an earlier one, or nothing if it must be sent whole. */
export function diff(before: unknown, after: unknown): Patch | undefined {
  const [old, item] = [before, after].map((tree) => {
    const parts = tree instanceof Template ? structureOf(tree.analysis) : undefined
    const items = parts && itemsOf(parts, tree as Template, '')
    return items?.length === 2 ? items[0] : undefined
  })
  return old && item && diffItem(old, item, true)
}
