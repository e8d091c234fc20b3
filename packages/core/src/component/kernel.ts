import { type Render, settle } from '../html/settle'
import { html } from '../html/template'
import type { Commit, Result } from '../protocol/messages'
import { formatPath, getIn, type Keys, overlaps } from '../protocol/paths'
import type { SnapshotData } from '../protocol/snapshot'
import { type Dict, encode } from '../protocol/values'
import { enforce, prepareCall } from './calls'
import type { Instance, Phase, Runnable } from './instance'
import { openProps, type ParsedProps } from './props'
import type { FieldChange } from './scope'
import { openState, sealState, setLeaf } from './state'
import { checkUpdate, resolveWrite, type Write } from './updates'

/** What a mount or a commit leaves. */
export interface Outcome {
  data: SnapshotData
  /** The settled render, unless it was skipped. */
  render?: Render | undefined
  results: Result[]
}

/** Creates a component. */
export async function mount(instance: Instance, props: ParsedProps): Promise<Outcome> {
  await openProps(instance, props.encoded, props.given)
  openState(instance)
  await phase(instance, 'prepare')
  await guard(instance)
  await phase(instance, 'boot')
  await phase(instance, 'mount')
  await phase(instance, 'mounted')
  await phase(instance, 'booted')
  return finish(instance, [])
}

/** Applies a commit to a component. `afterUpdates` sees the instance between its updates and its calls. */
export async function commit(
  instance: Instance,
  saved: SnapshotData,
  request: Commit,
  afterUpdates?: () => void,
): Promise<Outcome> {
  await admit(instance, saved, request)

  const writes = request.updates.flatMap((update) => checkUpdate(instance, update))
  const calls: Runnable[] = []
  for (const call of request.calls) calls.push(await prepareCall(instance, call))

  await phase(instance, 'boot')
  await phase(instance, 'hydrate')
  await phase(instance, 'booted')
  if (writes.length) await write(instance, writes)
  await phase(instance, 'calling')
  afterUpdates?.()

  const results: Result[] = []
  for (const call of calls) results.push(await run(instance, call))
  await phase(instance, 'called')

  const isRenderless = (call: Runnable, i: number): unknown => call.renderless || request.calls[i]?.renderless
  if (calls.length && calls.every(isRenderless) && !instance.handed) instance.skipRender = true
  return finish(instance, results)
}

/** Restores a component from its snapshot, as far as its guards. */
export async function admit(instance: Instance, saved: SnapshotData, request: Commit): Promise<void> {
  instance.commit = request
  instance.memo = saved.memo
  await openProps(instance, { ...saved.props, ...instance.handed?.props })
  await openState(instance, saved)
  await phase(instance, 'prepare')
  await guard(instance)
}

async function guard(instance: Instance): Promise<void> {
  for (const step of instance.plan.steps.guard ?? []) enforce(instance, await step.run(instance))
}

/** Makes the browser's writes: `updating` before each, and `updated` for each once all are made, each followed by `afterHook`. */
export async function write(instance: Instance, writes: Write[], afterHook?: () => void): Promise<void> {
  const made: [path: Keys, before: Dict, after: Dict][] = []
  for (const update of writes) {
    const { leaf, path } = update
    const resolved = await resolveWrite(instance, update)
    const { next } = resolved
    if (next) {
      const [before, after]: [Dict, Dict] = [{}, {}]
      setLeaf(before, leaf, getIn(instance.state, leaf.path))
      setLeaf(after, leaf, next.value)
      if (!(await watchers(instance, 'updating', path, before, after))) continue
      setLeaf(instance.state, leaf, next.value)
      made.push([path, before, after])
    }
    await phase(instance, 'written', resolved)
  }
  await phase(
    instance,
    'assigned',
    made.map(([path]) => path),
  )
  for (const change of made) await watchers(instance, 'updated', ...change, afterHook)
}

/** Runs the hooks that watch a path, and says whether all ran without an error. */
async function watchers(
  instance: Instance,
  name: Phase,
  path: Keys,
  before: Dict,
  after: Dict,
  afterHook?: () => void,
): Promise<boolean> {
  for (const step of instance.plan.steps[name] ?? []) {
    const { watch = path } = step
    if (!overlaps(watch, path)) continue
    const wildcard = watch.indexOf('*', path.length)
    const watched = watch.slice(0, wildcard < 0 ? undefined : wildcard).map((key, i) => path[i] ?? key)
    // A watched form is wider than the field that was written, and the rest of it is in the state.
    const read = (state: Dict): unknown => {
      const value = getIn(state, watched)
      return instance.plan.leaves.some((leaf) => leaf.path.length > watched.length && leaf.path[0] === watched[0])
        ? { ...(getIn(instance.state, watched) as Dict), ...(value as Dict) }
        : value
    }
    const change: FieldChange = {
      path: formatPath(path),
      subPath: formatPath(path.slice(watch.length)),
      value: read(after),
      previous: read(before),
    }
    try {
      await step.run(instance, change)
    } catch (error) {
      await recover(instance, error)
      if (name === 'updating') return false
    }
    afterHook?.()
  }
  return true
}

async function run(instance: Instance, call: Runnable): Promise<Result> {
  await phase(instance, 'call', call)
  let value: unknown
  try {
    value = await call.run()
  } catch (error) {
    return recover(instance, error)
  }
  if (value === undefined) return {}
  return { value: encode(value, `The result of the action "${call.name}" of component "${instance.plan.name}"`) }
}

async function finish(instance: Instance, results: Result[]): Promise<Outcome> {
  // A mount that skips its render, as a redirect does, still needs an element to live on.
  let render: Outcome['render'] = instance.commit ? undefined : await settle(html`<div></div>`, instance)
  if (!instance.skipRender) {
    await phase(instance, 'rendering')
    await phase(instance, 'template')
    if (!instance.partial) render = await settle(instance.plan.render?.(instance.scope), instance)
    await phase(instance, 'parts', render)
    await phase(instance, 'rendered', html`${render?.tree}`)
  }
  await phase(instance, 'dehydrate')
  await phase(instance, 'sealing')
  if (instance.exchange.deferred.length) await instance.exchange.settled()
  return { data: describe(instance), render, results }
}

/** The instance as a snapshot holds it. */
export function describe(instance: Instance, props = instance.encodedProps, state = sealState(instance)): SnapshotData {
  const { id, plan, server, visit, memo } = instance
  return {
    id,
    name: plan.name,
    user: server.userTag(visit),
    release: server.options.release,
    types: plan.types,
    at: Math.floor(server.now() / 1000),
    props,
    state,
    memo,
  }
}

/** Runs a phase's steps in order. It returns a promise only if one of them does, because most phases are empty. */
function phase(instance: Instance, name: Phase, ...args: unknown[]): Promise<unknown> | undefined {
  const steps = instance.plan.steps[name]
  if (!steps) return
  const from = (start: number): Promise<unknown> | undefined => {
    for (let i = start; i < steps.length; i++) {
      const step = steps[i] as (typeof steps)[number]
      const result = step.own
        ? (async () => step.run(instance, ...args))().catch((error) => recover(instance, error))
        : step.run(instance, ...args)
      if (result instanceof Promise) return result.then(() => from(i + 1))
    }
  }
  return from(0)
}

/** Offers an error to the `exception` hooks, and throws it unless one stops it. A feature may say how the call ended. */
async function recover(instance: Instance, error: unknown): Promise<Result> {
  let stopped = false
  let result: Result = {}
  for (const step of instance.plan.steps.exception ?? []) {
    const returned = await step.run(instance, error, () => {
      stopped = true
    })
    if (!step.own && returned) result = returned as Result
  }
  if (!stopped) throw error
  return result
}
