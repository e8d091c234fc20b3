import { promisify } from 'node:util'
import { gzip } from 'node:zlib'
import type { Incoming, Outgoing } from './incoming'

/** Below one network packet, compression saves no time. */
const MIN_BYTES = 1400

const gzipAsync = promisify(gzip)

export const accepts = (incoming: Incoming, encoding: string): boolean =>
  (incoming.header('accept-encoding') ?? '').split(',').some((offer) => {
    const [name, weight = 'q=1'] = offer.split(';').map((part) => part.trim())
    return name === encoding && Number(weight.slice(2)) > 0
  })

export const isWorthCompressing = ({ body }: Outgoing): boolean => typeof body === 'string' && body.length >= MIN_BYTES

/** Compresses a large response off the main thread, if the browser takes that. */
export async function compress(incoming: Incoming, outgoing: Outgoing): Promise<Outgoing> {
  const headers = { ...outgoing.headers, vary: 'accept-encoding' }
  if (!accepts(incoming, 'gzip')) return { ...outgoing, headers }
  const body = await gzipAsync(outgoing.body as string, { level: 3 })
  return { status: outgoing.status, headers: { ...headers, 'content-encoding': 'gzip' }, body }
}
