import { malformed } from '@tightwire/core/host'
import { bodyTooLarge, type Incoming, type Outgoing } from './incoming'

export const json = (status: number, body: unknown): Outgoing => ({
  status,
  headers: { 'content-type': 'application/json', 'cache-control': 'no-store' },
  body: JSON.stringify(body),
})

export async function readJson(incoming: Incoming, limit: number): Promise<unknown> {
  if (Number(incoming.header('content-length')) > limit) throw bodyTooLarge(limit)
  const body = await incoming.body(limit)
  if (typeof body !== 'string') return body.parsed
  try {
    return JSON.parse(body)
  } catch {
    throw malformed('its body is not JSON')
  }
}
