import { TightwireError } from '../protocol/error'
import type { Visit } from './environment'
import { overLimit } from './request'
import type { Server } from './server'

/** Counts an event. With no sender to blame, or with the store down, nothing is counted and nobody is refused. */
async function count(
  server: Server,
  visit: Visit,
  name: string,
  sender: string | undefined,
  seconds: number,
): Promise<number> {
  try {
    return sender === undefined
      ? 0
      : await server.store.increment(`${name}:${server.signer.digest(sender)}`, 1, seconds)
  } catch (error) {
    server.options.onError?.(error, visit)
    return 0
  }
}

/** Whom a limit counts against: the user, or else the address. */
export const senderOf = ({ user, address }: Visit): string | undefined =>
  user === undefined ? address : `user:${user}`

export async function countRequest(server: Server, visit: Visit): Promise<void> {
  const most = server.limits.requestsPerMinute
  if (most < Infinity && (await count(server, visit, 'requests', senderOf(visit), 60)) > most) {
    throw overLimit('requestsPerMinute', `More than ${most} requests came in a minute`, 429)
  }
}

/**
 * Counts an error if it is a wrong signature, and gives the one to answer with, which is the limit's once the sender is over it.
 * Genuine snapshots still pass, as many people may share an address.
 */
export async function countFailedSignature(server: Server, visit: Visit, error: unknown): Promise<unknown> {
  if (!(error instanceof TightwireError && error.code === 'invalid_snapshot')) return error
  const most = server.limits.failedSignatures
  const isOver = (await count(server, visit, 'signatures', visit.address, 600)) > most
  return isOver ? overLimit('failedSignatures', `More than ${most} snapshots had a wrong signature`, 429) : error
}
