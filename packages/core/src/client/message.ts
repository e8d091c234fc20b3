import { applyDelta } from '../protocol/delta'
import { TightwireError } from '../protocol/error'
import type { Call, Commit, Frame, Success, Update } from '../protocol/messages'
import { type Keys, setIn, startsWith } from '../protocol/paths'
import { type Merge, peek } from '../protocol/snapshot'
import { type Dict, decode, flatten } from '../protocol/values'
import { cancelled } from './calls'
import type { ClientComponent } from './component'
import { Emitter } from './emitter'
import type { Failed, MessageEvents } from './hooks'
import { modelUpdates } from './model'
import { type Edit, isEdit, type PendingCall, SYNC } from './queue'

const toUpdate = ({ path, value }: { path: Keys; value: unknown }): Update =>
  value === undefined ? [[...path]] : [[...path], flatten(value)]

const toCall = ({ name, args, options }: Pick<PendingCall, 'name' | 'args' | 'options'>): Call => ({
  name,
  args: args.map(flatten),
  // The HTML of an async call could be older than the page by the time it arrives.
  renderless: options.renderless || options.async || undefined,
  island: options.island,
  mode: options.mode,
})

/** Offers a failure to interceptors, and says whether one prevented the default. */
export function announce(error: TightwireError, emit: (name: 'onError' | 'onFailure', event: Failed) => void): boolean {
  let prevented = false
  emit(error.code === 'network' ? 'onFailure' : 'onError', {
    error,
    preventDefault() {
      prevented = true
    },
  })
  return prevented
}

/**
 * One commit of one component, from when it is sent until its calls have settled.
 *
 * On the main lane it owns its edits, and its snapshot replaces the component's. On any other it runs beside the main
 * lane, with copies of the edits. Its snapshot is then taken only if nothing else has happened since; otherwise its
 * merge, which holds just what its calls changed, is laid over the newer snapshot.
 */
export class Message {
  readonly edits: Edit[]
  readonly calls: PendingCall[]
  readonly payload: Commit
  readonly events: Emitter<MessageEvents>
  readonly #streamed = new Set<string>()
  done = false
  /** Other messages depend on this one's render. */
  leads = false

  constructor(
    readonly component: ClientComponent,
    readonly lane: string,
  ) {
    const { queue, client, snapshot, merges, lost } = component
    ;({ edits: this.edits, calls: this.calls } = queue.next(lane, client.settings))
    this.events = new Emitter(client.report)
    for (const entry of lane ? this.calls : [...this.edits, ...this.calls]) entry.message = this
    component.lanes.set(lane, this)

    const actions = this.calls.filter(({ name }) => name !== SYNC)
    const calls = actions.map(toCall)
    // A sync is no call on the server. One stands in for it where the commit would otherwise render something else.
    for (const { options } of this.calls.filter(({ name }) => name === SYNC)) {
      const stand = toCall({ name: '$refresh', args: [], options })
      const isCovered = calls.length
        ? calls.some((each) => each.island === stand.island && (!each.renderless || stand.renderless))
        : !lane && this.calls.every((each) => !each.options.renderless)
      if (!isCovered) calls.push(stand)
    }
    const updates = [...this.edits.map(toUpdate), ...modelUpdates(component)]
    this.payload = {
      snapshot,
      merges: merges.length ? merges : undefined,
      updates,
      calls,
      receipt: actions.some(({ options }) => options.once)
        ? `${Math.random()}`.slice(2) + actions[0]?.order
        : undefined,
      aside: !!lane || undefined,
      passive: !(updates.length + calls.length) || undefined,
      lost: lost.length ? lost.splice(0) : undefined,
    }
  }

  /** A poll that only refreshes, which nothing is lost by giving up. */
  get isIdlePoll(): boolean {
    const isPoll = (pending: PendingCall): unknown => pending.options.poll && pending.name === '$refresh'
    return (
      !this.done && !this.leads && !this.payload.updates.length && this.calls.length > 0 && this.calls.every(isPoll)
    )
  }

  /** Takes in what an action streams. It lasts until the message ends. */
  receive(frame: Frame): void {
    const { component } = this
    if (this.done || frame.stream?.id !== component.id) return
    const { target, content, replace } = frame.stream
    component.streams[target] = (replace || !this.#streamed.has(target) ? '' : component.streams[target]) + content
    this.#streamed.add(target)
    this.events.emit('onStream', frame)
    component.changed()
  }

  /** Takes on a reply's state. */
  adopt(reply: Success): void {
    const { component, payload, lane, edits } = this
    const { queue } = component
    this.done = true
    const isCurrent =
      !lane ||
      (component.snapshot === payload.snapshot &&
        !component.lanes.has('') &&
        !queue.calls.some((each) => !each.lane && !each.held))
    let before: Dict = component.server
    for (const { path, value, draft } of edits) if (!draft && isCurrent) before = setIn(before, path, value)
    if (isCurrent) {
      queue.remove((entry) => edits.includes(entry as Edit))
      const later = component.merges.filter((merge) => !payload.merges?.includes(merge))
      component.adopt(applyDelta(payload.snapshot, reply.snapshot), later, reply.effects)
    } else {
      const changes = reply.merge ? peek<Merge>(reply.merge).changes : []
      const isOverwritten = ({ path }: Edit): boolean => changes.some(([at]) => startsWith(['state', ...path], at))
      queue.remove((entry) => isEdit(entry) && !entry.message && edits.includes(entry) && isOverwritten(entry))
      component.adopt(component.snapshot, [...component.merges, ...(reply.merge ? [reply.merge] : [])], reply.effects)
    }
    queue.rebase(before, component.server, this.calls)
  }

  /** Settles the calls of a reply that has been applied. */
  succeed(reply: Success): void {
    const actions = this.calls.filter(({ name }) => name !== SYNC)
    this.#finish((pending) => {
      const { value, errors } = reply.results[actions.indexOf(pending)] ?? {}
      const error = errors && new TightwireError('validation', 'Some fields are not valid.', { status: 422, errors })
      const result = decode(value)
      if (error) announce(error, (name, event) => pending.events.emit(name, event))
      else pending.events.emit('onSuccess', result)
      pending.end(error, result)
    })
    const { component } = this
    const toRender = reply.merge && this.calls.find(({ options }) => options.async && !options.renderless)
    if (toRender) component.call('$refresh', [], { island: toRender.options.island, mode: toRender.options.mode })
    // Exposed values that were worked out beside another commit may need the changes of both.
    else if (component.merges.length && reply.effects.computed && !component.queue.calls.length)
      component.call('$refresh', [], { renderless: true })
  }

  skip(): void {
    this.events.emit('onSkipped')
    this.#finish((pending) => pending.end())
  }

  /** Ends in an error. The edits stay in the queue for the next commit, but for one that the server refused. */
  fail(error: TightwireError, prevented: boolean): void {
    const { component } = this
    component.queue.remove(
      (entry) => this.edits.includes(entry as Edit) && !!error.path && startsWith(error.path, (entry as Edit).path),
    )
    const background = this.calls.every(({ name, options }) => name[0] === '$' || options.poll)
    const isHandled = announce(error, (name, event) => {
      this.events.emit(name, event)
      for (const pending of this.calls) pending.events.emit(name, event)
    })
    this.#finish((pending) => pending.end(error))
    if (!prevented && !isHandled && !this.payload.passive)
      component.client.hooks.emit('failure', { error, component, background })
  }

  /** Gives up on the reply. The server may still run the calls. */
  cancel(): void {
    if (this.done) return
    this.done = true
    this.events.emit('onCancel')
    this.#finish((pending) => {
      pending.events.emit('onCancel')
      pending.end(cancelled())
    })
  }

  #finish(end: (pending: PendingCall) => void): void {
    const { component } = this
    this.done = true
    component.lanes.delete(this.lane)
    for (const target of this.#streamed) delete component.streams[target]
    for (const edit of this.edits) if (edit.message === this) edit.message = undefined
    for (const pending of this.calls) end(pending)
    component.changed()
    for (const pending of this.calls) pending.events.emit('onFinish')
    this.events.emit('onFinish')
    component.client.scheduler.wake(component)
  }
}
