import { getIn, parsePath } from '../protocol/paths'
import { type Dict, equal } from '../protocol/values'
import type { Client } from './client'
import type { ClientComponent } from './component'
import { SYNC } from './queue'
import type { Records } from './records'

/** A field's value at the mount, its value now, whether the server had seen that, and which record it was about. */
type SavedField = [mounted: unknown, value: unknown, committed: boolean, subject: unknown[]]

/** The saved fields of one component. They are saved once a region of it asks for that, or once a record is found. */
export class SavedFields {
  readonly key: string
  #active = false
  readonly #component: ClientComponent
  readonly #records: Records
  readonly #mounted: Dict
  /** The state that is not worth saving: as it was mounted, or as it was when it was last cleared. */
  #baseline: Dict
  #last: Dict<SavedField> = {}

  constructor(component: ClientComponent, records: Records, key: string) {
    this.#component = component
    this.#records = records
    this.key = key
    this.#mounted = this.#baseline = component.server
    this.#restore()
    component.subscribe(() => this.save())
  }

  /** A modelable field that is bound belongs to the parent. */
  get #names(): string[] {
    return this.#component.meta.persist.filter((name) => !this.#component.boundTo(parsePath(name)))
  }

  /**
   * The locked fields that say which record a field is about: those of its form, or else those that are named like an
   * id. They cannot be restored, and without them the text of one record would land in another.
   */
  #subjectOf(name: string): unknown[] {
    const { meta, server } = this.#component
    const holder = parsePath(name).slice(0, -1)
    const siblings = holder[0] === undefined ? meta.fields : (meta.fields[holder[0]]?.keys ?? {})
    return Object.entries(siblings).flatMap(([key, { locked }]) =>
      locked && (holder.length || /^id$|Id$|_id$/.test(key)) ? [getIn(server, [...holder, key])] : [],
    )
  }

  #restore(): void {
    const component = this.#component
    const saved = this.#records.read<SavedField>(this.key)
    if (!saved) return
    for (const name of this.#names) {
      const field = saved[name]
      // If the server now mounts something else, it has something newer.
      if (Array.isArray(field) && equal([field[0], field[3]], [component.get(name), this.#subjectOf(name)]))
        component.set(name, field[1], { live: field[2] })
    }
    this.#last = saved
    this.activate()
  }

  activate(): void {
    this.#active = true
    this.save()
  }

  save(): void {
    const component = this.#component
    if (!this.#active || component.queue.calls.some(({ options }) => options.optimistic)) return
    const fields: Dict<SavedField> = {}
    for (const name of this.#names) {
      const path = parsePath(name)
      const value = component.input(path)
      const isSent = !component.isDirty([path])
      // Once the server has seen it, a field in the URL is restored from there.
      if (equal(value, getIn(this.#baseline, path)) || (isSent && component.meta.url?.includes(name))) continue
      const isOnItsWay = component.queue.calls.some(({ name: call, args }) => call === SYNC && args[0] === path[0])
      fields[name] = [getIn(this.#mounted, path), value, isSent || isOnItsWay, this.#subjectOf(name)]
    }
    if (!equal(fields, this.#last)) this.#records.write(this.key, fields)
    this.#last = fields
  }

  /** Forgets what the server has seen, and keeps the edits that it has not. */
  settle(): void {
    this.#baseline = this.#component.server
    this.save()
  }

  clear(): void {
    this.#baseline = this.#component.state
    this.#last = {}
    this.#records.write(this.key, {})
  }
}

export const savedFields = new WeakMap<ClientComponent, SavedFields>()

export function installPersistence(client: Client): void {
  const inUse = new Set<string>()
  const begin = ({ component }: { component: ClientComponent }): void => {
    const { user, name, props, memo } = component.data
    if (!client.records || memo.lazy || savedFields.has(component)) return
    const base = `tightwire:${JSON.stringify([user, client.url().split('?')[0], name, props, component.link?.key.replace(/<\w+>/g, '')])}`
    // Twins on one page are told apart by their order.
    let key = base
    for (let twin = 2; inUse.has(key); twin++) key = `${base}${twin}`
    inUse.add(key)
    component.own(() => inUse.delete(key))
    savedFields.set(component, new SavedFields(component, client.records, key))
  }
  client.hooks.on('component.init', begin)
  // A lazy component has no state until its first reply.
  client.hooks.on('render', begin)
  // A redirect is how a form ends. Its text must not come back in the next one.
  client.hooks.on('commit', ({ component, onSuccess }) =>
    onSuccess(({ payload, onSync }) => payload.effects.redirect && onSync(() => savedFields.get(component)?.settle())),
  )
}
