import { brotliCompressSync, constants, gzipSync } from 'node:zlib'
import { type Dict, own } from '@tightwire/core/client'
import { files } from '#browser-files'
import { accepts } from './http/compress'
import type { Incoming, Outgoing } from './http/incoming'

/** The highest quality takes many times as long, which a large bundle's first request would hold the process for. */
const BROTLI = { params: { [constants.BROTLI_PARAM_QUALITY]: 9 } }
const compressed = new Map<string, Buffer>()

/** Serves a file whose name holds its hash, so that it can be cached for good. */
export function immutableFile(incoming: Incoming, name: string, text: string): Outgoing {
  const headers = {
    'content-type': `${name.endsWith('.css') ? 'text/css' : 'text/javascript'}; charset=utf-8`,
    'cache-control': 'public, max-age=31536000, immutable',
    'x-content-type-options': 'nosniff',
    vary: 'accept-encoding',
  }
  const encoding = ['br', 'gzip'].find((each) => accepts(incoming, each))
  if (!encoding) return { status: 200, headers, body: text }
  const key = `${encoding}:${name}`
  const body =
    compressed.get(key) ?? (encoding === 'br' ? brotliCompressSync(text, BROTLI) : gzipSync(text, { level: 9 }))
  compressed.set(key, body)
  return { status: 200, headers: { ...headers, 'content-encoding': encoding }, body }
}

/** One of the prebuilt browser files, or of the components' own. */
export function serveAsset(incoming: Incoming, name: string, ofComponents: Dict<string>): Outgoing | undefined {
  const text = own<string>(files, name) ?? own<string>(ofComponents, name)
  return text === undefined ? text : immutableFile(incoming, name, text)
}
