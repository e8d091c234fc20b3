import { setTimeout as sleep } from 'node:timers/promises'
import { type Commit, isGatewayError, type Reply, type Success } from '@tightwire/core/client'
import type { Handed, Instance } from '@tightwire/core/host'

const RECEIPT_VERSION = 1
const RECEIPT_SECONDS = 3600
/** A process renews its claim while it works. One that has not for this long is taken to have died. */
const CLAIM_SECONDS = 10
const RUNNING = 'running'
const POLL_INTERVAL = 50

interface Receipt {
  v: typeof RECEIPT_VERSION
  reply: Reply
  /** What the render handed to children, which a repeat must hand to them too. */
  handed: [string, Handed][]
}

const INTERRUPTED = {
  code: 'interrupted',
  message: 'The server was interrupted while it ran this action, so it may or may not have taken effect.',
  status: 409,
} as const

/** The replies that came from a receipt, and not from running their commit. */
export const repeats = new WeakSet<Reply>()

async function awaitReceipt({ server: { store }, exchange, visit }: Instance, key: string): Promise<Reply> {
  for (;;) {
    // The claim is read first: it outlives the writing of the receipt.
    const isClaimed = await store.get(`${key}:claim`)
    const text = await store.get(key)
    if (text && text !== RUNNING) {
      const { v, reply, handed }: Receipt = JSON.parse(text)
      if (v !== RECEIPT_VERSION) return { error: INTERRUPTED }
      repeats.add(reply)
      for (const [id, inputs] of handed) exchange.handed.set(id, inputs)
      return reply
    }
    if (!isClaimed || visit.signal.aborted) return { error: INTERRUPTED }
    await sleep(POLL_INTERVAL)
  }
}

/** Runs a commit of `once` actions a single time. A repeat, on any process, waits for the first reply and gets that. */
export async function withReceipt(instance: Instance, commit: Commit, run: () => Promise<Success>): Promise<Reply> {
  const { server, exchange, visit, plan, id } = instance
  if (!commit.calls.some(({ name }) => Object.hasOwn(plan.actions, name) && plan.actions[name]?.options.once))
    return run()
  const { store, signer } = server
  const key = `receipt:${signer.digest(JSON.stringify([id, commit.receipt, commit.snapshot, commit.calls]))}`
  const report = (error: unknown): unknown => server.failure(error, visit)
  // The claim comes before the receipt, so that a repeat never finds a receipt that seems abandoned.
  const claim = (): Promise<void> => store.set(`${key}:claim`, RUNNING, CLAIM_SECONDS)
  if ((await store.get(key)) !== undefined) return awaitReceipt(instance, key)
  await claim()
  if (!(await store.add(key, RUNNING, RECEIPT_SECONDS))) return awaitReceipt(instance, key)

  const renewal = setInterval(() => claim().catch(report), (CLAIM_SECONDS * 1000) / 3)
  const handedBefore = exchange.handed.size
  const reply = await run().catch((error): Reply => ({ error: server.failure(error, visit) }))
  // The browser tries again for as long as it is told that the app is unavailable.
  const kept = isGatewayError(reply.error?.status) ? { error: INTERRUPTED } : reply
  const receipt: Receipt = { v: RECEIPT_VERSION, reply: kept, handed: [...exchange.handed].slice(handedBefore) }
  await store.set(key, JSON.stringify(receipt), RECEIPT_SECONDS).catch(report)
  clearInterval(renewal)
  return reply
}
