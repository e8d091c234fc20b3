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

export async function countRequest(server: Server, visit: Visit): Promise<void> {
  const most = server.limits.requestsPerMinute
  const sender = visit.user === undefined ? visit.address : `user:${visit.user}`
  if ((await count(server, visit, 'requests', sender, 60)) > most) {
    throw overLimit('requestsPerMinute', `More than ${most} requests came in a minute`, 429)
  }
}

/** Gives the error for a sender who is over the limit. Genuine snapshots still pass, as many people may share an address. */
export async function countFailedSignature(server: Server, visit: Visit): Promise<Error | undefined> {
  const most = server.limits.failedSignatures
  const isOver = (await count(server, visit, 'signatures', visit.address, 600)) > most
  return isOver ? overLimit('failedSignatures', `More than ${most} snapshots had a wrong signature`, 429) : undefined
}
