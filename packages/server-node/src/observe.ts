import { channel, tracingChannel } from 'node:diagnostics_channel'
import type { Context } from '@tightwire/core'
import { type Commit, type Dict, formatPath, isPlain, type Keys, mapValues, type Reply } from '@tightwire/core/client'
import { type Instance, leafAt, PASSWORD, seenValue, setLeaf } from '@tightwire/core/host'

import { repeats } from './receipts'

/** A commit as middleware sees it. Secret fields, and whatever is named like a password, read `[redacted]`. */
export interface CommitInfo {
  component: string
  id: string
  /** The browser's writes, by path. */
  updates: Dict
  calls: { name: string; args: unknown[] }[]
  context: Context
  readonly request: Request
}

/** How a commit ended, as `next()` tells it to middleware. */
export interface CommitOutcome {
  /** `invalid` is a call that ended in validation errors, `refused` a 4xx, `failed` a fault, and `repeated` the retry of a `once` action that had already run. */
  status: 'ok' | 'invalid' | 'refused' | 'failed' | 'repeated'
  /** In milliseconds. */
  duration: number
  /** The state that the commit left, redacted. It has a form's fields whenever they were sent. */
  state: Dict
  errors?: Dict<string[]> | undefined
  error?: unknown
}

/** Wraps a commit. `next` runs it and never throws. Throwing before that, as by `abort`, refuses the commit. */
export type CommitMiddleware = (commit: CommitInfo, next: () => Promise<CommitOutcome>) => unknown

export const channels = {
  commit: tracingChannel('tightwire.commit'),
  mount: tracingChannel('tightwire.mount'),
  error: channel('tightwire.error'),
}

const REDACTED = '[redacted]'

function redact(value: unknown, path: Keys = []): unknown {
  if (path.some((key) => PASSWORD.test(key))) return REDACTED
  return Array.isArray(value)
    ? value.map((item) => redact(item))
    : isPlain(value)
      ? mapValues(value, (item, key) => redact(item, [key]))
      : value
}

/** A value at a path of the state, which may be a whole form with a secret field in it. */
function redactField(instance: Instance, path: Keys, value: unknown): unknown {
  const leaf = leafAt(instance.plan, path)
  if (leaf) return leaf.options.secret ? REDACTED : redact(value, path)
  return isPlain(value) && path.length === 1
    ? mapValues(value, (item, key) => redactField(instance, [...path, key], item))
    : redact(value, path)
}

function describe(instance: Instance, { updates, calls }: Commit): CommitInfo {
  const { plan, id, visit } = instance
  return {
    component: plan.name,
    id,
    updates: Object.fromEntries(updates.map(([path, value]) => [formatPath(path), redactField(instance, path, value)])),
    calls: calls.map(({ name, args }) => ({
      name,
      args: PASSWORD.test(name) ? args.map(() => REDACTED) : (redact(args) as unknown[]),
    })),
    context: visit.context,
    get request() {
      return visit.request
    },
  }
}

function outcomeOf(instance: Instance, duration: number, reply: Reply | undefined, thrown?: unknown): CommitOutcome {
  const error = reply ? reply.error : thrown
  if (reply && repeats.has(reply)) return { status: 'repeated', duration, state: {}, error }
  if (!reply || reply.error) {
    const status = (error as { status?: number } | undefined)?.status ?? 500
    return { status: status < 500 ? 'refused' : 'failed', duration, state: {}, error }
  }
  const state: Dict = {}
  for (const leaf of instance.plan.leaves)
    setLeaf(state, leaf, redactField(instance, leaf.path, seenValue(instance, leaf)))
  const errors = reply.skip ? undefined : reply.results.findLast((result) => result.errors)?.errors
  return { status: errors ? 'invalid' : 'ok', duration, state, errors }
}

/** Runs a commit inside the app's middleware and the tracing channel. */
export function observe(
  middleware: readonly CommitMiddleware[],
  instance: Instance,
  commit: Commit,
  run: () => Promise<Reply>,
): Promise<Reply> {
  if (!middleware.length && !channels.commit.start.hasSubscribers && !channels.commit.asyncEnd.hasSubscribers)
    return run()
  const info = describe(instance, commit)
  let running: Promise<Reply> | undefined
  let outcome: Promise<CommitOutcome> | undefined
  const start = (): Promise<CommitOutcome> => {
    if (outcome) return outcome
    const begun = performance.now()
    running = run()
    outcome = running.then(
      (reply) => outcomeOf(instance, performance.now() - begun, reply),
      (error) => outcomeOf(instance, performance.now() - begun, undefined, error),
    )
    return outcome
  }
  const through = async (index: number): Promise<CommitOutcome> => {
    let inner: Promise<CommitOutcome> | undefined
    const next = (): Promise<CommitOutcome> => {
      inner ??= through(index + 1)
      return inner
    }
    if (index === middleware.length) return start()
    try {
      await middleware[index]?.(info, next)
    } catch (error) {
      // A logger that fails must not lose the reply to a commit that has already run.
      if (!running) throw error
      instance.server.failure(error, instance.visit)
    }
    return next()
  }
  return (channels.commit.tracePromise(() => through(0), { commit: info }) as unknown as Promise<CommitOutcome>).then(
    () => running as Promise<Reply>,
  )
}
