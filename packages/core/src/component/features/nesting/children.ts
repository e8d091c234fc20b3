import { VOID_TAG } from '../../../html/analyse'
import { isNothing, jsonAttribute } from '../../../html/escape'
import { settle, withoutTemplates } from '../../../html/settle'
import { Embedded, type Html, html, Placeholder, type Position, stringify } from '../../../html/template'
import { TightwireError } from '../../../protocol/error'
import type { Link } from '../../../protocol/messages'
import type { PathInput } from '../../../protocol/paths'
import { RANGE_NAME } from '../../../protocol/ranges'
import type { Memo } from '../../../protocol/snapshot'
import { type Dict, isEmpty, own } from '../../../protocol/values'
import { definitionError } from '../../builder'
import type { AnyComponent, InputOf } from '../../definition'
import { type Handed, Instance } from '../../instance'
import { mount } from '../../kernel'
import { mountedHtml } from '../../output'
import type { Plan } from '../../plan'
import { parseProps } from '../../props'
import { overLimit } from '../../request'
import { standIn } from './lazy'
import { createLink } from './link'
import { Slots } from './slots'

/** How {@link child} ties a component to its parent, and when it mounts. */
export interface ChildOptions {
  /** Tells this child from others of its definition. A new key mounts it again. */
  key?: string | number | bigint
  /** Binds the child's modelable field to a path of the parent. With `live`, a change commits the parent. */
  model?: string | { path: PathInput; live?: boolean }
  /** Names the child for `$refs` and `dispatch(…, { ref })`. */
  ref?: string
  /** For each event of the child, the parent's action, or that and its first arguments. The payload comes last. */
  on?: Dict<string | readonly [action: string, ...args: unknown[]]>
  /** Content that the child places with `slots.default` or `slots.name`. Its directives address the parent. */
  slots?: Dict
  /** Attributes for the child's root element. `class` and `style` add to its own. */
  attrs?: Dict
  /** Shows a placeholder, and mounts the child when that comes into view. `bundle` shares the request with others. */
  lazy?: boolean | { bundle: boolean }
  /** The same, as soon as the page has loaded. */
  defer?: boolean | { bundle: boolean }
}

type Known = NonNullable<Memo['children']>[string]

/** The children of the render that is under way. */
export class Children {
  readonly current = new Map<string, Known>()
  private older: Map<string, Known> | undefined
  private readonly occurrences = new Map<string, number>()

  constructor(private readonly parent: Instance) {}

  /**
   * Without a key, a child is known by its place in the template. In a list that has no keys either, its fixed props
   * count too, so that removing a row never leaves another row's child in its place.
   */
  private keyOf(plan: Plan, encodedProps: Dict | undefined, options: ChildOptions, position: Position): string {
    if (options.key !== undefined) return `${plan.name}:${options.key}`
    let key = `${plan.name}@${position.path}`
    if (encodedProps) {
      const fixed = plan.propSchemas.filter(([, , reactive]) => !reactive).map(([name]) => encodedProps[name])
      key += `#${this.parent.server.signer.digest(JSON.stringify([fixed, options.model])).slice(0, 8)}`
    }
    const count = this.occurrences.get(key) ?? 0
    this.occurrences.set(key, count + 1)
    return count ? `${key}~${count}` : key
  }

  /** After a deploy has edited the template, a child without a key is still the one at the same place. */
  private fromOlderRelease(key: string): Known | undefined {
    const { memo, plan } = this.parent
    if (!memo.children || memo.source === plan.source) return
    this.older ??= new Map(Object.entries(memo.children).map(([each, known]) => [withoutTemplates(each), known]))
    const known = this.older.get(withoutTemplates(key))
    this.older.delete(withoutTemplates(key))
    return known
  }

  async place(
    definition: AnyComponent | string,
    input: Dict,
    options: ChildOptions,
    position: Position,
  ): Promise<Embedded> {
    const { parent } = this
    const plan = parent.server.planOf(definition, parent.plan.name)
    const early = options.key === undefined && position.ambiguous ? await parseProps(plan, input) : undefined
    const key = this.keyOf(plan, early?.encoded, options, position)
    if (this.current.has(key)) {
      throw new TightwireError(
        'duplicate_key',
        `Component "${parent.plan.name}" renders two "${plan.name}" children with the key "${options.key}". Each needs its own.`,
      )
    }
    const before = own<Known>(parent.memo.children, key) ?? this.fromOlderRelease(key)
    const isMounted = before && !parent.commit?.lost?.includes(before[0])
    const known: Known = isMounted ? [before[0], before[1]] : [parent.server.signer.randomId(), '']
    if (position.island) known[2] = position.island
    this.current.set(key, known)

    const [link, model] = createLink(parent, plan, key, options)
    link.island = position.island
    const slots = await this.renderSlots(key, position, options.slots)
    const handed: Handed = { props: {}, model, slots: isEmpty(slots) ? undefined : Object.keys(slots) }
    if (!isMounted) {
      const child = this.create(plan, known[0], link, handed, slots)
      const props = early ?? (await parseProps(plan, input))
      const outcome = await (options.lazy || options.defer ? standIn(child, props, options) : mount(child, props))
      const unplaced = Object.entries(slots).filter(([name]) => !child.local(Slots).placed.has(name))
      const version = JSON.stringify({ link: { ...link, slots: handed.slots && slots } })
      if (unplaced.length) link.slots = Object.fromEntries(unplaced)
      const { html: markup, tag } = mountedHtml(child, outcome)
      known[1] = tag
      return new Embedded(markup, known[0], version)
    }
    if (link.follows)
      parent.exchange.handed.set(known[0], { ...handed, props: (await parseProps(plan, input, true)).encoded })
    // The child is not run. A stub of its root holds its place, and the browser keeps what it has.
    const [id, tag] = known
    const version = JSON.stringify({ link: { ...link, slots: handed.slots && slots } })
    return new Embedded(
      `<${tag} wire:id="${id}"${jsonAttribute('wire:effects', version)}>${VOID_TAG.test(tag) ? '' : `</${tag}>`}`,
      id,
      version,
    )
  }

  private create(plan: Plan, id: string, link: Link, handed: Handed, slots: Dict<string>): Instance {
    const { parent } = this
    const depth = (parent.memo.depth ?? 0) + 1
    const { nesting } = parent.server.limits
    if (depth > nesting) throw overLimit('nesting', `Component "${plan.name}" is nested more than ${nesting} deep`, 422)
    const child = new Instance(parent.exchange, plan, id)
    parent.types ??= {}
    parent.types[plan.name] = plan.meta
    child.types = parent.types
    child.handed = handed
    child.memo.depth = depth
    child.memo.route = parent.memo.route
    child.effects.link = link
    if (handed.slots) child.local(Slots).content = slots
    return child
  }

  /** Slots are part of the parent's render, so the children in them are the parent's. */
  private async renderSlots(key: string, { island }: Position, slots: Dict = {}): Promise<Dict<string>> {
    const rendered: Dict<string> = {}
    for (const [name, content] of Object.entries(slots)) {
      if (!RANGE_NAME.test(name)) {
        throw definitionError(
          this.parent.plan.name,
          `"${name}" cannot name a slot. Use letters, digits, _ and single dashes.`,
        )
      }
      if (!isNothing(content))
        rendered[name] = stringify(
          (await settle(html`${content}`, this.parent, { path: `${key}/${name}`, ambiguous: false, island })).tree,
        )
    }
    return rendered
  }
}

type ChildArguments<D> = D extends AnyComponent
  ? Record<string, never> extends InputOf<D>
    ? [props?: InputOf<D>, options?: ChildOptions]
    : [props: InputOf<D>, options?: ChildOptions]
  : [props?: Dict, options?: ChildOptions]

/**
 * Places another component, by its definition or its registered name. It is mounted once, and then runs by itself.
 *
 * @example
 * html`<ul>${items.map((item) => child(Row, { item }, { key: item.id }))}</ul>`
 */
export function child<D extends AnyComponent | string>(definition: D, ...[props, options]: ChildArguments<D>): Html {
  return new Placeholder<Instance>((parent, position) =>
    parent.local(Children).place(definition, (props ?? {}) as Dict, options ?? {}, position),
  )
}
