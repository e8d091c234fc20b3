import { TightwireError } from '../protocol/error'
import type { Meta } from '../protocol/messages'
import { formatPath, type Keys, overlaps, parsePath } from '../protocol/paths'
import { islandName } from '../protocol/ranges'
import { clone, equal, flatten, own } from '../protocol/values'
import type { ClientComponent } from './component'
import { Emitter } from './emitter'
import { type CallOptions, type PendingCall, SYNC } from './queue'

export const cancelled = (): TightwireError => new TightwireError('cancelled', 'The call was cancelled.')

let made = 0
const debounces = new WeakMap<PendingCall, () => void>()

function create(component: ClientComponent, name: string, args: unknown[], options: CallOptions): PendingCall {
  const pending = {
    name,
    args,
    options,
    held: false,
    order: ++made,
    events: new Emitter(component.client.report),
  } as PendingCall
  pending.lane = options.async ? `async:${made}` : options.island ? `island:${islandName(options.island)}` : ''
  pending.promise = new Promise((resolve, reject) => {
    pending.end = (error, value) => {
      pending.end = () => {}
      debounces.get(pending)?.()
      if (pending.options.optimistic) component.queue.rebase(component.server, component.server, [pending], true)
      component.queue.remove((entry) => entry === pending)
      if (error) reject(error)
      else resolve(value)
    }
  })
  // Failures are reported by the client, so a promise that nobody awaits is not an unhandled rejection.
  pending.promise.catch(() => {})
  return pending
}

/** Lets a call go, ahead of a poll that is in its way. */
function release(component: ClientComponent, pending: PendingCall): void {
  const flying = component.lanes.get(pending.lane)
  pending.held = false
  if (flying?.isIdlePoll) flying.cancel()
  component.client.scheduler.wake(component)
}

/** Rejects a call that will not be sent, or whose reply will not be waited for. */
export function cancel(component: ClientComponent, pending: PendingCall): void {
  pending.end(cancelled())
  pending.events.emit('onCancel')
  pending.events.emit('onFinish')
  component.changed()
}

export function call(
  component: ClientComponent,
  name: string,
  given: unknown[],
  callOptions: CallOptions,
): Promise<unknown> {
  const { client, queue } = component
  const action = own<Meta['actions'][string]>(component.meta.actions, name)
  // `onClick={wire.save}` passes an event that the action never asked for.
  const args = given.filter((arg) => !(arg as { preventDefault?: unknown } | undefined)?.preventDefault).map(clone)
  while (args.length && args.at(-1) === undefined) args.pop()
  const options = {
    ...callOptions,
    once: action?.once,
    async: callOptions.async || action?.async,
    renderless: callOptions.renderless || action?.renderless,
  }
  const pending = create(component, name, args, options)

  if (!action && name[0] !== '$') {
    const error = new TightwireError('unknown_action', `Component "${component.name}" has no action "${name}".`)
    pending.end(error)
    client.hooks.emit('failure', { error, component, background: false })
  } else if (
    (component.stopped && !options.parting) ||
    (options.poll &&
      queue.calls.some(
        (other) =>
          other.lane === pending.lane &&
          !other.held &&
          (other.message || !other.options.poll || other.options.origin === options.origin),
      ))
  ) {
    pending.end(cancelled())
  } else {
    queue.entries.push(pending)
    const fire = (): void => {
      // One that was held back goes behind what has been queued since.
      if (pending.held && queue.entries.includes(pending)) queue.moveToEnd(pending)
      release(component, pending)
      component.changed()
    }
    const defer = (): void => {
      pending.held = true
    }
    const stop = (): void =>
      pending.message
        ? pending.message.cancel()
        : queue.entries.includes(pending)
          ? cancel(component, pending)
          : undefined
    client.hooks.emit(
      'action',
      pending.events.offer({ action: { name, params: args, component, options, cancel: stop, defer, fire } }),
    )
    if (!pending.held) fire()
  }
  return pending.promise
}

export function sync(component: ClientComponent, path: Keys, debounce: number, options: CallOptions): Promise<unknown> {
  const { client, queue } = component
  const fresh = create(component, SYNC, [...path], { ...options, async: false })
  const pending =
    queue.calls.find(
      (each) => each.name === SYNC && each.options.island === options.island && !each.message && equal(each.args, path),
    ) ?? fresh
  // It moves behind the edit that it is for.
  queue.moveToEnd(pending)
  const fire = (): void => release(component, pending)
  debounces.get(pending)?.()
  pending.held = true
  if (component.stopped) pending.end(cancelled())
  else if (debounce) debounces.set(pending, client.clock.after(debounce, fire))
  else fire()
  return pending.promise
}

/** An action, perhaps with exact arguments, or the path of a field. */
export interface Target {
  name: string
  args?: unknown[] | undefined
}

/** What is under way: a call, or an upload under the name of its field. */
export type Activity = Pick<PendingCall, 'name' | 'args' | 'options' | 'message'>

/** The calls that are queued or in flight, and the uploads. A debounce that has not fired is not among them. */
export const activeCalls = ({ queue, uploads }: ClientComponent): Activity[] => [
  ...queue.calls.filter((each) => each.message || each.name !== SYNC),
  ...uploads.flatMap(({ path, status }) =>
    status === 'error' ? [] : [{ name: formatPath(path), args: [], options: {} }],
  ),
]

/** Whether a call is of a target action, or carries an edit of a target field. */
export const isTarget = (pending: Activity, targets: Target[]): boolean =>
  targets.some(
    ({ name, args }) =>
      (pending.name === name && (!args || equal(flatten(args), flatten(pending.args)))) ||
      (!args && !!pending.message?.payload.updates.some(([path]) => overlaps(parsePath(name), path))),
  )

export const isLoading = (component: ClientComponent, ...names: string[]): boolean =>
  activeCalls(component).some(
    (pending) =>
      !names.length ||
      isTarget(
        pending,
        names.map((name) => ({ name })),
      ),
  )
