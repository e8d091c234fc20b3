import { type ClientComponent, type Effects, RANGE_END, type Success } from '@tightwire/core/client'
import { attributesOf, componentOf, isElement, records, words } from '../elements'
import { client, hooks } from '../runtime'
import { mutate, tampered } from '../tree'
import { anchorOf, isKeepMark, keyOf, rangesIn } from './items'
import { Morph, move, parseIn } from './morph'

type Hidden = Map<string, string | ChildNode[] | null>

/**
 * The content of slots that their component is not showing: the parent's latest HTML, or the nodes that were taken out.
 * An island that has missed a render while it was out of sight has `null`.
 */
const hiddenSlots = new WeakMap<ClientComponent, Hidden>()

function hiddenSlotsOf(component: ClientComponent): Hidden {
  const slots =
    hiddenSlots.get(component) ??
    new Map(Object.entries(component.link?.slots ?? {}).map(([name, html]) => [`slot:${component.id}:${name}`, html]))
  hiddenSlots.set(component, slots)
  return slots
}

const parseAttributes = (html = ''): Element => parseIn(null, `<p${html}>`)[0] as Element

/** Adds a parent's attributes to a child's root as the server does, or with `add` false, takes them off. */
export function forward(root: Element, attributes: string | undefined, add: boolean): void {
  for (const attribute of attributes ? parseAttributes(attributes).attributes : []) {
    const { name, value } = attribute
    const own = root.getAttribute(name) ?? ''
    const separator = name === 'class' ? ' ' : name === 'style' && ';'
    let merged = add ? value : ''
    if (separator && add && own) merged = own + separator + value
    else if (separator && !add)
      merged =
        name === 'class'
          ? words(own)
              .slice(0, -words(value).length || undefined)
              .join(' ')
          : own.slice(0, -value.length - 1)
    if (merged || add) root.setAttributeNode(Object.assign(attribute.cloneNode() as Attr, { value: merged }))
    else root.removeAttribute(name)
  }
}

/** An element with the attributes that the server last gave another. */
function servedCopy(el: Element): Element {
  const served = records.get(el)?.served ?? attributesOf(el)
  return parseAttributes(
    [...served]
      .map(([name, value]) => ` ${name}="${value.replaceAll('&', '&amp;').replaceAll('"', '&quot;')}"`)
      .join(''),
  )
}

/** Gives a child what its parent's new render says of it. */
function relink(morph: Morph, el: Element, stub: Element): void {
  const child = records.get(el)?.root
  const { link } = JSON.parse(stub.getAttribute('wire:effects') ?? '{}') as Effects
  if (!child || !link) return
  if (link.attrs !== child.link?.attrs) {
    const root = servedCopy(el)
    forward(root, child.link?.attrs, false)
    forward(root, link.attrs, true)
    morph.attributes(el as HTMLElement, root)
  }
  const hidden = hiddenSlotsOf(child)
  child.link = link
  const shown = link.slots && rangesIn(el)
  for (const [name, html] of Object.entries(link.slots ?? {})) {
    const key = `slot:${child.id}:${name}`
    const range = shown?.get(key)
    if (range) morph.range(range, parseIn(range[0]?.parentNode ?? null, html))
    else hidden.set(key, html)
  }
}

/** The component whose slot or island a range is. */
const ownerOfRange = (key: string): ClientComponent | undefined => client.components.get(key.split(':')[1] as string)

/**
 * Fills each range that stands for content the page has had, from where it was before or from out of sight. What is put in
 * may hold a slot that was passed on, which is filled in turn.
 */
function fillRanges(morph: Morph, before: Map<string, ChildNode[]>): void {
  for (let filled = true; filled; ) {
    filled = false
    for (const [key, range] of rangesIn(morph.component.el)) {
      const [owner, end] = [ownerOfRange(key), range.at(-1) as Comment]
      const hidden = owner && hiddenSlotsOf(owner)
      if (!owner || !end.isConnected || !(isKeepMark(end) || hidden?.has(key))) continue
      end.data = RANGE_END
      const content = hidden?.get(key) ?? before.get(key)?.slice(1, -1)
      const nodes = typeof content === 'string' ? parseIn(end.parentNode, content) : content
      hidden?.delete(key)
      if (nodes) for (const node of range.slice(1, -1)) node.remove()
      end.before(...(nodes ?? []))
      morph.added.push(...(nodes ?? []).filter(isElement))
      if (!nodes) hooks.emit('range.lost', { component: owner, key })
      filled = true
    }
  }
  const now = rangesIn(morph.component.el)
  for (const [key, nodes] of before) {
    const owner = key.startsWith('slot:') && !now.has(key) && ownerOfRange(key)
    if (owner && !hiddenSlotsOf(owner).has(key)) hiddenSlotsOf(owner).set(key, nodes.slice(1, -1))
  }
}

const identityOf = (el: Element): string | undefined => keyOf(el) ?? anchorOf(el)

/** Puts children, regions and the focused control where the new markup has them, when the elements round them are new. */
function reuse(morph: Morph, survivors: Element[]): void {
  const gone = new Map(survivors.filter((el) => !el.isConnected).map((el) => [identityOf(el), el]))
  const selector = `[wire\\:id]:not([wire\\:snapshot])${gone.size ? ',[wire\\:region],input,select,textarea' : ''}`
  for (const root of new Set(morph.added.splice(0).map((el) => el.parentElement ?? el))) {
    for (const el of root.querySelectorAll(selector)) {
      if (records.get(el)) continue
      const id = el.getAttribute('wire:id')
      const isReplaced = el.closest('[wire\\:replace],[wire\\:replace\\.self]')
      const old = id ? client.components.get(id)?.el : !isReplaced && gone.get(identityOf(el))
      if (old && el.parentNode && !old.contains(el)) {
        gone.delete(identityOf(el))
        move(el.parentNode, old, el)
        el.remove()
        morph.element(old as HTMLElement, el)
      } else if (id) {
        // The page has lost this child, so its parent is asked to mount it again.
        const { link } = JSON.parse(el.getAttribute('wire:effects') ?? '{}') as Effects
        const [parent, island] = [client.components.get(link?.parent ?? ''), link?.island]
        el.remove()
        if (!parent) continue
        parent.lost.push(id)
        tampered.add(parent)
        if (
          !parent.queue.calls.some(
            (call) => call.name === '$refresh' && !call.message && call.options.island === island,
          )
        )
          parent.call('$refresh', [], { island })
      }
    }
  }
}

/** Changes a component's DOM with `change`, then settles all that follows from it. */
export function update(component: ClientComponent, change: (morph: Morph) => void): void {
  const focused = document.activeElement
  const morph = new Morph(component)
  hooks.emit('morph', { el: component.el, component })
  mutate(() => {
    const { memo } = component.data
    const ranges = memo.slots || memo.islands ? rangesIn(component.el) : undefined
    const survivors = [
      ...component.el.querySelectorAll('[wire\\:region]'),
      ...(focused?.matches('input,select,textarea') ? [focused] : []),
    ].filter((el) => componentOf(el) === component)
    change(morph)
    do {
      reuse(morph, survivors)
      for (const [el, stub] of morph.stubs.splice(0)) relink(morph, el, stub)
      if (ranges) fillRanges(morph, ranges)
    } while (morph.added.length || morph.stubs.length)
  })
  morph.finish()
  // Without moveBefore, a move takes the focus away. The control keeps its selection by itself.
  if (focused?.isConnected && focused !== document.body && document.activeElement === document.body)
    (focused as HTMLElement).focus({ preventScroll: true })
  hooks.emit('morphed', { el: component.el, component })
}

/** Makes a component's DOM that of a new render. */
export function renderHtml(component: ClientComponent, html: string): void {
  const root = parseIn(component.el.parentNode, html).find((node) => node instanceof Element) as Element
  forward(root, component.link?.attrs, true)
  update(component, (morph) => morph.element(component.el, root))
}

/** Replaces an island's content, or adds to it. One that is not in the page is rendered again when it is. */
export function renderIsland(
  component: ClientComponent,
  { key, html, mode }: NonNullable<Success['islands']>[number],
): void {
  const range = rangesIn(component.el).get(`island:${component.id}:${key}`)
  if (!range) return void hiddenSlotsOf(component).set(`island:${component.id}:${key}`, null)
  const [start, end] = [range[0] as ChildNode, range.at(-1) as ChildNode]
  const nodes = parseIn(start.parentNode, html)
  hooks.emit('island.morph', { component, key })
  update(component, (morph) => {
    if (mode === 'morph') return morph.range(range, nodes)
    if (mode === 'append') end.before(...nodes)
    else start.after(...nodes)
    morph.added.push(...nodes.filter(isElement))
  })
  hooks.emit('island.morphed', { component, key })
}
