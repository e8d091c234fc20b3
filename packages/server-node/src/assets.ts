import { brotliCompressSync, gzipSync } from 'node:zlib'
import { type Html, html } from '@tightwire/core'
import { own } from '@tightwire/core/client'
import { entries, files } from '#browser-files'
import { accepts } from './http/compress'
import type { Incoming, Outgoing } from './http/incoming'
import type { AppOptions } from './options'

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
  const body = compressed.get(key) ?? (encoding === 'br' ? brotliCompressSync(text) : gzipSync(text, { level: 9 }))
  compressed.set(key, body)
  return { status: 200, headers: { ...headers, 'content-encoding': encoding }, body }
}

/** One of the prebuilt browser files. */
export function serveAsset(incoming: Incoming, name: string): Outgoing | undefined {
  const text = own<string>(files, name)
  return text === undefined ? text : immutableFile(incoming, name, text)
}

export function scriptTags(base: string, { entry, alpine }: AppOptions, nonce?: string): Html {
  const [styles, script] = [`${base}/${entries.styles}`, entry ?? `${base}/${alpine ? entries.alpine : entries.script}`]
  const wait = alpine && html`<script src="${`${base}/${entries['alpine-wait']}`}" nonce="${nonce}"></script>`
  return html`<link rel="stylesheet" href="${styles}" nonce="${nonce}">${wait}<script type="module" src="${script}" nonce="${nonce}" data-navigate-once data-navigate-track></script>`
}
